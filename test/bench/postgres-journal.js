import { execFileSync } from "node:child_process";
import { sql, startPostgres } from "../frameworks/servers.js";
import { printRatio, printResults, race, ratio } from "./measure.js";
import { callfn, lines, node, place, settle, write } from "./scratch.js";

const ROWS = 20_000;
const PG = JSON.stringify(import.meta.resolve("pg"));

export async function postgresJournal() {
  const postgres = await startPostgres().catch((error) =>
    console.log(`\npostgresJournal is skipped: ${error.message}`),
  );
  if (!postgres) return;
  write("recorded/tasks.ts", "export function nothing(id: number) {}\n");
  write("recorded/rows.txt", lines(ROWS, String));
  write(
    "recorded/loop.mjs",
    `import { readFileSync } from "node:fs";
import pg from ${PG};
function nothing(id) {}
const db = new pg.Client(process.argv[2]);
await db.connect();
for (const line of readFileSync("recorded/rows.txt", "utf8").trim().split("\\n")) {
  nothing(Number(line));
  await db.query("insert into done (task, id) values ($1, $2)", ["nothing", line]);
}
await db.end();
`,
  );
  await settle();
  try {
    await raceRecords(postgres.url);
    await raceLookUps(postgres.url);
  } finally {
    await postgres.stop();
  }
}

const single = (url) => callfn("--journal", url, "recorded/tasks.ts", "nothing", "7");
const runOnce = ({ command: [program, ...words] }) =>
  execFileSync(program, words, { ...place, env: { ...process.env, ...place.env }, stdio: "ignore" });

async function raceRecords(url) {
  await sql(url, "create table done (task text, id text, at timestamptz default now(), primary key (task, id))");
  runOnce(single(url));
  const before = () => execFileSync("psql", ["-Xq", url, "-c", "truncate done, callfn.journal_calls"]);
  const batch = (...options) => ({
    ...callfn("--journal", url, ...options, "--batch", "recorded/rows.txt", "recorded/tasks.ts", "nothing"),
    before,
  });
  const results = await race(
    {
      "a loop that inserts": { ...node("recorded/loop.mjs", url), before },
      callfn: batch(),
      "-c 16": batch("-c", "16"),
    },
    { ...place, rounds: 15, warmUp: [] },
  );
  const [loop, plain, overlapping] = Object.values(results);
  printResults("20,000 empty calls, recorded in PostgreSQL on loopback and without fsync", results);
  printRatio("callfn / loop", ratio(plain, loop), 1.3, 1);
  printRatio("-c 16 / loop", ratio(overlapping, loop), 0.5, 0.25);
}

/** The other records are of the very same function, which is the harder case. */
async function raceLookUps(url) {
  const [empty, full] = ["empty", "crowded"].map((name) => url.replace(/postgres$/, name));
  for (const name of ["empty", "crowded"]) await sql(url, `create database ${name}`);
  for (const one of [empty, full]) runOnce(single(one));
  await sql(
    full,
    `insert into callfn.journal_calls select package, module, function, md5(n::text), 1, run, identity, n
    from callfn.journal_calls, generate_series(1, 1000000) as n; analyze`,
  );
  const results = await race(
    { "no other record": single(empty), "a million others": single(full) },
    { ...place, rounds: 15 },
  );
  const [alone, among] = Object.values(results);
  printResults("A single call that is done already", results);
  printRatio("among a million / alone", ratio(among, alone), 1.2, 1.05);
}
