import { rmSync } from "node:fs";
import { join } from "node:path";
import { sql, startPostgres } from "../frameworks/servers.js";
import { printRatio, printResults, race, ratio } from "./measure.js";
import { callfn, folder, lines, node, piped, place, settle, write } from "./scratch.js";

const MILLION = 1_000_000;

function writeTasks() {
  write(
    "backfill/tasks.ts",
    `export interface Pair { a: number; b: number }
export const add = ({ a, b }: Pair) => a + b;
export const addLater = async ({ a, b }: Pair) => a + b;
export function* pairs(count: number): Generator<Pair> {
  for (let a = 0; a < count; a++) yield { a, b: 1 };
}
export async function* pairsLater(count: number): AsyncGenerator<Pair> {
  for (let a = 0; a < count; a++) yield { a, b: 1 };
}
export function setPlan(id: number, email: string, plan: "free" | "team", since: Date) {}
export const showPlan = (id: number, email: string, plan: "free" | "team", since: Date) => id;
export const sum = (a: number, b: number) => a + b;
export const sumWith = (db: { offset(): number }, a: number, b: number) => a + b + db.offset();
`,
  );
  write("backfill/providers.ts", "export const db = () => ({ offset: () => 0 });\n");
  write("backfill/pair.jsonl", '{"a":0,"b":1}\n');
  write(
    "backfill/pairs.jsonl",
    lines(MILLION, (n) => `{"a":${n},"b":1}`),
  );
}

const TASKS = "backfill/tasks.ts";
const fromFile = (name, ...options) => piped(callfn(...options, "--batch", "backfill/pairs.jsonl", TASKS, name));
const oneRow = (name, ...options) => callfn(...options, "--batch", "backfill/pair.jsonl", TASKS, name);

export async function journals() {
  writeTasks();
  const row = (n) => `${n},user${n}@example.com,${n % 3 ? "free" : "team"},2024-0${1 + (n % 9)}-1${n % 10}`;
  write("backfill/plan.csv", `id,email,plan,since\n${lines(1, row)}`);
  write("backfill/plans.csv", `id,email,plan,since\n${lines(MILLION, row)}`);
  write(
    "backfill/writes.cjs",
    `const { openSync, writeSync } = require("node:fs");
const journal = openSync("backfill/writes.jsonl", "w");
for (let row = 0; row < ${MILLION}; row++) {
  if (process.argv[2] === "showPlan") writeSync(1, row + "\\n");
  writeSync(journal, String(row).padEnd(140) + "\\n");
}`,
  );
  await raceJournals("setPlan", "no result");
  await raceJournals("showPlan", "a result each");
}

async function raceJournals(name, gives) {
  const journal = "backfill/journal.jsonl";
  const batch = (...options) => piped(callfn(...options, "--batch", "backfill/plans.csv", TASKS, name));
  const before = () => rmSync(join(folder, journal), { force: true });
  const results = await race(
    {
      "no journal": batch(),
      "a new journal": { ...batch("--journal", journal), before },
      "a finished journal": batch("--journal", journal),
      "a loop of the same writes": piped(node("backfill/writes.cjs", name)),
    },
    { ...place, rounds: 1, warmUp: [callfn("--batch", "backfill/plan.csv", TASKS, name)], sameOutput: false },
  );
  printResults(`1,000,000 CSV rows of four columns, with ${gives}`, results);
  const [none, fresh, finished, writes] = Object.values(results);
  // Each row's record and result are written at once, and what a write costs depends on the machine.
  printRatio("new / none", ratio(fresh, none));
  printRatio("new / none and the writes", fresh.ms / (none.ms + writes.ms), 2);
  printRatio("finished / none", ratio(finished, none), 2);
}

export async function each() {
  writeTasks();
  write("backfill/pairs.csv", `a,b\n${lines(MILLION, (n) => `${n},1`)}`);
  const items = (source, count) => piped(callfn("--each", source, TASKS, "add", "--each.count", String(count)));
  const large = await race(
    {
      "JSON Lines": fromFile("add"),
      CSV: piped(callfn("--batch", "backfill/pairs.csv", TASKS, "add")),
      "a generator": items("pairs", MILLION),
      "an async generator": items("pairsLater", MILLION),
    },
    { ...place, rounds: 3, warmUp: [items("pairs", 1), items("pairsLater", 1), oneRow("add")] },
  );
  const small = await race(
    { "a generator, 100,000": items("pairs", 100_000), "an async generator, 100,000": items("pairsLater", 100_000) },
    { ...place, rounds: 1, warmUp: [] },
  );
  const [file, table, plain, later, fewPlain, fewLater] = Object.values({ ...large, ...small });
  printResults("1,000,000 rows, from a file and by --each", { ...large, ...small });
  printRatio("generator / JSON Lines", ratio(plain, file), 1);
  printRatio("async generator / JSON Lines", ratio(later, file));
  printRatio("async generator / CSV", ratio(later, table), 1);
  printRatio("memory, 1,000,000 / 100,000", plain.mib / fewPlain.mib, 1.5);
  printRatio("the same, async", later.mib / fewLater.mib, 1.5);
}

export async function asyncRows() {
  writeTasks();
  const results = await race(
    {
      "a plain function": fromFile("add"),
      "an async function": fromFile("addLater"),
      "the same with -c 16": fromFile("addLater", "-c", "16"),
    },
    { ...place, rounds: 1, warmUp: ["add", "addLater"].map((name) => oneRow(name)) },
  );
  const [plain, later] = Object.values(results);
  printResults("1,000,000 rows whose work is traced", results);
  console.log(`  an async call costs ${((later.ms - plain.ms) / 1000).toFixed(1)} microseconds more`);
}

export async function providers() {
  writeTasks();
  const setup = ["--setup", "backfill/providers.ts"];
  await settle();
  const rows = await race(
    { "no parameter supplied": fromFile("sum"), "one supplied": fromFile("sumWith", ...setup) },
    { ...place, rounds: 31, warmUp: [oneRow("sum"), oneRow("sumWith", ...setup)] },
  );
  const [bare, supplied] = Object.values(rows);
  printResults("1,000,000 rows", rows);
  printRatio("supplied / not", ratio(supplied, bare), 1.1);

  // Both have an option, since any option loads the parser.
  const call = [TASKS, "sum", "1", "2"];
  const calls = await race(
    { "no setup file": callfn("--no-config", ...call), "a setup file": callfn(...setup, ...call) },
    { ...place, rounds: 61 },
  );
  const [without, beside] = Object.values(calls);
  printResults("A warm call that needs no provider", calls);
  printRatio("with / without", ratio(beside, without), 1.05);
}

export async function chunks() {
  const postgres = await startPostgres().catch((error) => console.log(`\nchunks is skipped: ${error.message}`));
  if (!postgres) return;
  write(
    "backfill/postgres.ts",
    `import pg from "pg";
export async function* db() {
  const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
  yield pool;
  await pool.end();
}
`,
  );
  write(
    "backfill/users.ts",
    `export const ids = async (db): Promise<number[]> => (await db.query("select id from users")).rows.map(({ id }) => id);
export async function touch(db, id: number) {
  await db.query("update users set touches = touches + 1 where id = $1", [id]);
}
export async function touchAll(db, ids: number[]) {
  await db.query("update users set touches = touches + 1 where id = any($1)", [ids]);
}
`,
  );
  const backfill = (name, ...options) => ({
    ...callfn("--setup", "backfill/postgres.ts", "--each", "ids", ...options, "backfill/users.ts", name),
    env: { DATABASE_URL: postgres.url },
  });
  try {
    await sql(postgres.url, "create table users (id int primary key, touches int default 0)");
    await sql(postgres.url, "insert into users select generate_series(1, 20000); analyze users");
    const results = await race(
      { "a call for each row": backfill("touch"), "--chunk 500": backfill("touchAll", "--chunk", "500") },
      { ...place, rounds: 1 },
    );
    if ((await sql(postgres.url, "select count(distinct touches) from users")) !== "1\n")
      throw new Error("some rows were updated more often than others");
    const [single, chunked] = Object.values(results);
    printResults("20,000 updates in PostgreSQL, on loopback and without fsync", results);
    printRatio("row by row / in chunks", ratio(single, chunked));
  } finally {
    await postgres.stop();
  }
}
