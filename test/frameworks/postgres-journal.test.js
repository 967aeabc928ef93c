import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { TABLES } from "../../src/record/postgres/format.ts";
import { seeded } from "../support/arbitraries.js";
import { keeperSuite } from "../support/keeper-suite.js";
import { BIN, lines, project, ROOT, until } from "../support/shell.js";
import { upTo } from "./queues.js";
import { sql, startPgBouncer, startPostgres } from "./servers.js";

const TASKS = `import { appendFileSync, existsSync } from "node:fs";
  import { setTimeout as sleep } from "node:timers/promises";
  const { LOG = "", HOLD } = process.env;
  export async function work(n: number | string) {
    appendFileSync(LOG, n + "\\n");
    while (String(n) === HOLD && !existsSync(LOG + ".go")) await sleep(10);
    if (existsSync(LOG + ".break-" + n)) throw new Error("'); drop table x; --\\0");
    await sleep(2);
  }
  export const other = work;
  export const all = async (ns: number[]) => { for (const n of ns) await work(n); };
  export const never = () => new Promise(() => {});`;
const migration = (n) => `import { work } from "../m.ts"; export const up = () => work("${n}");`;
const FILES = { "m.ts": TASKS, ...Object.fromEntries([1, 2, 3].map((n) => [`migrations/${n}.ts`, migration(n)])) };
const MANIFEST = { name: "shop", type: "module" };
const MANUAL = readFileSync(join(ROOT, "docs/postgres.md"), "utf8");
const [AGAIN, RENAME, CREATE] = [...MANUAL.matchAll(/^```sql\n(.*?)^```/gms)].map(([, text]) => text);

const place = project({ ...FILES, six: lines(...upTo(6)), many: lines(...upTo(300)) }, MANIFEST);
let server;
let made = 0;

beforeAll(async () => {
  server = await startPostgres();
  await place.sh("export LOG=warm; callfn m.ts work 1; callfn 'migrations/*.ts' up");
});
afterAll(() => server?.stop());

/** An empty database, and a log of the calls that are made with it. */
async function database({ onTestFinished }, host = server) {
  const name = `d${++made}`;
  await sql(host.url, `create database ${name}`);
  const url = host.url.replace(/postgres$/, name);
  const log = join(place.cwd, `${name}.log`);
  function start(words, { folder = place, ...variables } = {}) {
    const all = Object.entries({ DB: url, LOG: log, ...variables }).map((pair) => pair.join("="));
    const run = folder.start("env", [...all, process.execPath, BIN, "--journal", "env://DB", ...words.split(" ")]);
    onTestFinished(() => void run.child.kill("SIGKILL"));
    return run;
  }
  const run = (words, variables) => start(words, variables).ended;
  return {
    name,
    url,
    start,
    run,
    status: async () => JSON.parse((await run("--status --json")).stdout),
    touch: (suffix) => place.write({ [`${name}.log.${suffix}`]: "" }),
    calls: () => (existsSync(log) ? readFileSync(log, "utf8").trim().split("\n").map(Number) : []),
  };
}

describe("as a keeper", () => {
  keeperSuite({
    optionsFor: () => "--journal env://DB",
    // Each record gets a database of its own.
    variables: (name) =>
      `psql -Xq ${server.url} -c 'create database ${name}' 2> /dev/null; DB=${server.url.replace(/postgres$/, name)}`,
    runs: Number(process.env.KEEPER_RUNS ?? 5),
  });
});

test.concurrent("deploys that race from other checkouts keep the order, and stop at the same failure", async (context) => {
  const { run, touch, calls, status } = await database(context);
  const folders = [place, project(FILES, MANIFEST), project(FILES, MANIFEST)];
  touch("break-3");
  const ended = await Promise.all(folders.map((folder) => run("migrations/*.ts up", { folder })));
  expect(ended.map((one) => one.status)).toEqual([1, 1, 1]);
  expect(calls()).toEqual([1, 2, 3, 3, 3]);
  expect(await status()).toMatchObject({
    done: 2,
    runs: Array(3).fill({ module: "migrations/*.ts", function: "up", state: "stopped", failed: 1 }),
    failures: [{ package: "shop", module: "migrations/3.ts", row: 3, error: expect.stringContaining("drop table x") }],
  });
});

test.concurrent("a run waits for one of the same function, and not for another function or shard", async (context) => {
  const { start, run, touch, calls, status } = await database(context);
  const first = start("--shard 1/2 --batch six m.ts work", { HOLD: 3 });
  await until(() => calls().includes(3));
  expect(await run("--shard 2/2 --batch six m.ts work")).toMatchObject({
    status: 0,
    stderr: expect.not.stringContaining("waiting"),
  });
  expect(await run("m.ts other 9")).toMatchObject({ status: 0, stderr: expect.not.stringContaining("waiting") });
  expect((await status()).runs[0]).toMatchObject({ state: "running", done: 1, total: 3, ended: null });
  const whole = start("--batch six m.ts work");
  await until(() => whole.seen.stderr.includes(`, process ${first.child.pid}`));
  touch("go");
  expect(await Promise.all([first.ended, whole.ended])).toMatchObject([{ status: 0 }, { status: 0 }]);
  expect(calls()).toEqual([1, 3, 2, 4, 6, 9, 5]);
});

test.concurrent("after kill -9 at any moment no call is lost, and only those in flight run twice", async (context) => {
  const { start, run, calls, status } = await database(context);
  const delays = fc.sample(fc.nat(40), seeded(4));
  for (const delay of delays) {
    const before = calls().length;
    const { child, ended } = start("-c 3 --batch many m.ts work");
    await until(() => calls().length > before || child.exitCode !== null);
    await sleep(delay);
    child.kill("SIGKILL");
    await ended;
  }
  expect((await run("--batch many m.ts work")).status).toBe(0);
  expect(new Set(calls())).toEqual(new Set(upTo(300)));
  expect(calls().length).toBeLessThanOrEqual(300 + 3 * delays.length);
  const { done, runs } = await status();
  expect([done, runs[0].state, runs.at(-1).state]).toEqual([300, "died", "finished"]);
});

test.concurrent.for(["work", "all"])(
  "a run whose connections are cut takes its lock and reads again: %s",
  async (name, context) => {
    const { name: datname, start, run, touch, calls } = await database(context);
    const chunk = name === "all" ? "--chunk 2 " : "";
    const cut = start(`${chunk}--batch six m.ts ${name}`, { HOLD: 2 });
    await until(() => calls().includes(2));
    await sql(server.url, `select pg_terminate_backend(pid, 10000) from pg_stat_activity where datname = '${datname}'`);
    place.write({ [`${datname}.rows`]: "3\n5\n" });
    expect((await run(`${chunk}--batch ${datname}.rows m.ts ${name}`)).status).toBe(0);
    await until(() => cut.seen.stderr.includes("is lost"));
    touch("go");
    expect(await cut.ended).toMatchObject({
      stderr: expect.stringContaining("6 rows: 4 succeeded, 2 skipped"),
      status: 0,
    });
    expect(calls()).toEqual([1, 2, 3, 5, 4, 6]);
  },
);

test.concurrent("a package.json that only marks a folder's format names no package, in a build too", async (context) => {
  const { url } = await database(context);
  const folderOf = (name) => ({
    [`${name}/package.json`]: { type: "commonjs" },
    [`${name}/1.js`]: `exports.up = () => "${name}";`,
  });
  const { sh } = project({ ...folderOf("users"), ...folderOf("orders") }, MANIFEST);
  const up = `--journal ${url} 1.js up`;
  const inFolders = `(cd users; callfn ${up}); (cd orders; callfn ${up}; callfn --build out 1.js; node out/callfn.js ${up})`;
  expect(await sh(`ln -s ${ROOT}/node_modules; ${inFolders}`)).toMatchObject({
    stdout: lines("users", "orders"),
    status: 0,
  });
});

test.concurrent("a run outlasts a crash, and a spell in which the server is read-only", async (context) => {
  const own = await startPostgres();
  context.onTestFinished(own.stop);
  const { name, start, touch, calls, status } = await database(context, own);
  const { seen, ended } = start("--batch six m.ts work", { HOLD: 3 });
  await until(() => calls().includes(3));
  await sql(own.url, `alter database ${name} set default_transaction_read_only = on`);
  await own.kill();
  touch("go");
  await until(() => seen.stderr.includes("is away"));
  await own.restart();
  await sleep(600);
  expect(calls()).toEqual([1, 2, 3]);
  await sql(own.url, `alter database ${name} reset default_transaction_read_only`);
  expect(await ended).toMatchObject({ status: 0, stderr: expect.stringContaining("is back") });
  expect(calls()).toEqual(upTo(6));
  expect(await status()).toMatchObject({ done: 6, runs: [{ state: "finished", done: 6 }] });
});

test.concurrent("a role with few rights and two connections needs only the manual's tables", async (context) => {
  const { name, url, run, calls } = await database(context);
  await sql(
    url,
    `create role few login connection limit 2; alter database ${name} set default_transaction_isolation = serializable`,
  );
  const DB = `${url.replace("app@", "few@")}?options=-c%20statement_timeout%3D60000`;
  expect(await run("m.ts work 1", { DB })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("docs/postgres.md"),
  });
  expect(CREATE).toContain(TABLES);
  await sql(
    url,
    `${CREATE} grant usage on schema callfn to few; grant select, insert, update on all tables in schema callfn to few`,
  );
  for (const _ of [1, 2]) expect(await run("-c 16 --batch many m.ts work", { DB })).toMatchObject({ status: 0 });
  expect(calls().sort((a, b) => a - b)).toEqual(upTo(300));
});

test.concurrent("behind a pooler, runs take turns and a migration creates an index concurrently", async (context) => {
  const { name, url, run, calls } = await database(context);
  const pooler = await startPgBouncer(server);
  context.onTestFinished(pooler.stop);
  const DB = pooler.url.replace(/postgres$/, name);
  const both = await Promise.all([1, 2].map(() => run("-c 4 --batch many m.ts work", { DB })));
  expect(both).toMatchObject([{ status: 0 }, { status: 0 }]);
  expect(calls().sort((a, b) => a - b)).toEqual(upTo(300));

  await sql(url, "create table orders (id int)");
  place.write({
    "index.ts": `import { execFileSync } from "node:child_process";
      export const up = (url: string) => void execFileSync("psql", [url, "-c", "create index concurrently by_id on orders (id)"]);`,
  });
  await sql(url, `alter database ${name} set default_transaction_isolation = serializable`);
  for (const through of [DB, url]) {
    await sql(url, "drop index if exists by_id; delete from callfn.journal_calls where function = 'up'");
    expect(await run(`index.ts up ${url}`, { DB: through })).toMatchObject({ status: 0 });
    expect(await sql(url, "select indisvalid from pg_index where indexrelid = 'by_id'::regclass")).toBe("t\n");
  }
});

test.concurrent("the manual's SQL makes a call run again, and renames a module", async (context) => {
  const { url, run, calls } = await database(context);
  const folder = project({ ...FILES, "data/2.ts": migration(2) }, MANIFEST);
  await run("migrations/*.ts up", { folder });
  await sql(url, AGAIN);
  expect((await run("--check migrations/*.ts up", { folder })).stdout).toBe("migrations/2.ts: up()\n");
  await run("migrations/*.ts up", { folder });
  await sql(url, RENAME);
  expect((await run("data/2.ts up", { folder })).status).toBe(0);
  expect(calls()).toEqual([1, 2, 3, 2]);
});

test.concurrent("the sample of version 1 is read whole and carried on, and a later version is refused", async (context) => {
  const { url, run, status } = await database(context);
  const folder = project({});
  cpSync(join(ROOT, "test/fixtures/postgres-journal-v1"), folder.cwd, { recursive: true });
  await sql(url, folder.read("dump.sql"));
  expect(await status()).toMatchObject({
    done: 2,
    runs: [{ module: "m.ts", function: "pay", state: "finished", done: 2, failed: 1, choices: { speed: "fast" } }],
    failures: [{ row: 2, key: "200", error: "locked" }],
  });
  const words = "--each accounts --key id m.ts pay --speed fast";
  expect(await run(words, { folder })).toMatchObject({ stdout: "200 fast\n", status: 0 });
  expect(await status()).toMatchObject({ done: 3, failures: [] });
  await sql(url, "insert into callfn.journal_format values (2)");
  expect(await run(words, { folder })).toMatchObject({
    stderr: expect.stringContaining("needs a newer callfn"),
    status: 2,
  });
});

test.concurrent("looking changes nothing, and a call that can never settle is still noticed", async (context) => {
  const { url, run } = await database(context);
  expect(await run("--check m.ts work 1")).toMatchObject({ stdout: "m.ts: work(1)\n", status: 0 });
  expect(await run("--status")).toMatchObject({ stderr: expect.stringContaining("there is no journal"), status: 2 });
  expect(await sql(url, "select to_regnamespace('callfn')")).toBe("\n");
  expect(await run("m.ts never")).toMatchObject({ stderr: expect.stringContaining("can never settle"), status: 1 });
});
