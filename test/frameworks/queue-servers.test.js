import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { afterAll, beforeAll, describe, test } from "vitest";
import { checkout, upTo, warmUp } from "./queues.js";
import { freePort, sql, startPgBouncer, startPostgres, startRedis } from "./servers.js";

/** Longer than a lease, so that the server no longer takes a verdict. */
const PAST_A_LEASE_MS = 16_000;

beforeAll(warmUp);

/** The last call of a process ends while the server takes no writes. */
async function outlastsReadOnly(server, setReadOnly, { expect, onTestFinished }) {
  const { start, run, write, called } = checkout(server, { rows: 3, onTestFinished });
  const command = "--batch rows work.ts work --holds-from 2 --holds-to 2";
  const only = start(`--limit 2 ${command}`);
  await only.reaches(() => called().length === 2);
  await setReadOnly(true);
  write({ go: "" });
  await Promise.all([sleep(PAST_A_LEASE_MS), only.reaches(() => only.seen.stderr.includes("Waiting up to 5 minutes"))]);
  await setReadOnly(false);
  const { status, stderr } = await only.ended;
  expect(status, stderr).toBe(0);
  expect(await run(command)).toMatchObject({ status: 0, stdout: "3\n" });
  expect(called()).toEqual(upTo(3));
}

describe("a queue on PostgreSQL", { concurrent: true }, () => {
  let postgres;
  beforeAll(async () => {
    postgres = await startPostgres();
  });
  afterAll(() => postgres?.stop());

  async function database(name, through = postgres) {
    await sql(postgres.url, `create database ${name}`);
    return through.url.replace(/postgres$/, name);
  }

  test("works through PgBouncer where serializable is the default", async ({ expect, onTestFinished }) => {
    const pooler = await startPgBouncer(postgres);
    onTestFinished(pooler.stop);
    const url = await database("pooled", pooler);
    await sql(postgres.url, "alter database pooled set default_transaction_isolation = 'serializable'");
    const { run, called } = checkout({ url }, { rows: 60, onTestFinished });
    const results = await Promise.all([1, 2].map(() => run("--batch rows -c 8 --rate 500/s work.ts work")));
    for (const { status, stderr } of results) expect(status, stderr).toBe(0);
    expect(called()).toEqual(upTo(60));
    // The pooler hands the same sessions to other programs.
    expect(await sql(url, "show search_path")).toBe('"$user", public\n');
  });

  test("needs no right to create, and at most four connections", async ({ expect, onTestFinished }) => {
    const url = await database("few");
    await sql(url, "create role worker login; revoke temp on database few from public");
    const worker = { url: `${url.replace("app@", "worker@")}?options=-c%20statement_timeout%3D60000` };
    const { start, run, write, called, remove } = checkout(worker, { rows: 20, onTestFinished });
    await checkout({ url }, { rows: 1, onTestFinished }).run("--batch rows work.ts work");

    const refused = await run("--batch rows work.ts work");
    expect(refused.status).toBe(2);
    await sql(url, refused.stderr.match(/grant .*;/g).join(""));
    const only = start("--batch rows -c 20 --rate 500/s work.ts work --holds-from 1");
    await only.reaches(() => called().length === 20);
    const open = await sql(url, "select count(*) from pg_stat_activity where usename = 'worker'");
    expect(Number(open)).toBeLessThanOrEqual(4);
    write({ go: "" });
    expect(await only.ended).toMatchObject({ status: 0 });
    expect(await remove()).toMatchObject({ status: 0 });
  });

  test("makes do with one connection, in a schema that was made for it", async ({ expect, onTestFinished }) => {
    const url = await database("single");
    await sql(url, "create role single login connection limit 1; create schema callfn authorization single");
    const { run, called } = checkout({ url: url.replace("app@", "single@") }, { rows: 30, onTestFinished });
    const { status, stderr } = await run("--batch rows -c 10 work.ts work");
    expect(status, stderr).toBe(0);
    expect(called()).toEqual(upTo(30));
  });

  test("creates nothing for --status or --check", async ({ expect, onTestFinished }) => {
    const url = await database("bare");
    const { run } = checkout({ url }, { rows: 1, onTestFinished });
    expect(await run("--status")).toMatchObject({ status: 2, stderr: expect.stringContaining("there is no queue") });
    expect(await run("--check --batch rows work.ts busy")).toEqual({ status: 0, stdout: "busy(1)\n", stderr: "" });
    expect(await sql(url, "select nspname from pg_namespace where nspname = 'callfn'")).toBe("");
  });

  test("warns of a clock that is off", async ({ expect, onTestFinished }) => {
    const url = await database("skewed");
    // With pg_catalog named last, the database's own function is found first.
    await sql(
      url,
      `create function public.clock_timestamp() returns timestamptz as $$ select now() + interval '1 hour' $$ language sql;
       alter database skewed set search_path = public, pg_catalog`,
    );
    const pooler = await startPgBouncer(postgres);
    onTestFinished(pooler.stop);
    const { run } = checkout({ url: pooler.url.replace(/postgres$/, "skewed") }, { rows: 1, onTestFinished });
    const stderr = expect.stringMatching(/warning: .* has a clock that is 3\d{3} seconds from/);
    expect(await run("--batch rows work.ts work")).toMatchObject({ status: 0, stderr });
  });

  test("waits while it is read-only, and repeats no call", async (context) => {
    const url = await database("standby");
    const setReadOnly = async (is) => {
      await sql(postgres.url, `alter database standby set default_transaction_read_only = ${is}`);
      await sql(postgres.url, "select pg_terminate_backend(pid) from pg_stat_activity where datname = 'standby'");
    };
    await outlastsReadOnly({ url }, setReadOnly, context);
  });
});

describe("a queue on Redis", { concurrent: true }, () => {
  async function redis(settings, onTestFinished) {
    const server = await startRedis(settings);
    onTestFinished(server.stop);
    return server;
  }

  function clientOf({ url }, onTestFinished) {
    const client = new Redis(url);
    onTestFinished(() => client.disconnect());
    return client;
  }

  test("warns of no appendonly without CONFIG, on four connections", async ({ expect, onTestFinished }) => {
    const server = await redis(["--appendonly", "no", "--rename-command", "CONFIG", ""], onTestFinished);
    const { start, write, called } = checkout(server, { rows: 20, onTestFinished });
    const only = start("--batch rows -c 20 --rate 500/s work.ts work --holds-from 1");
    await only.reaches(() => called().length === 20);
    const [, withThisOne] = /connected_clients:(\d+)/.exec(await clientOf(server, onTestFinished).info());
    expect(withThisOne - 1).toBeLessThanOrEqual(4);
    write({ go: "" });
    expect(await only.ended).toMatchObject({ status: 0, stderr: expect.stringMatching(/warning: .*appendonly/) });
  });

  test("refuses a cluster", async ({ expect, onTestFinished }) => {
    const server = await redis(["--cluster-enabled", "yes", "--cluster-port", `${await freePort()}`], onTestFinished);
    const { run } = checkout(server, { rows: 1, onTestFinished });
    const stderr = expect.stringContaining("it is a Redis cluster");
    expect(await run("--batch rows work.ts work")).toMatchObject({ status: 2, stdout: "", stderr });
  });

  test("waits while it is a replica, and repeats no call", async (context) => {
    const [server, primary] = [await redis([], context.onTestFinished), await redis([], context.onTestFinished)];
    // It never gets the primary's data, so it keeps its own.
    await clientOf(primary, context.onTestFinished).config("SET", "requirepass", "other");
    const client = clientOf(server, context.onTestFinished);
    const setReadOnly = (is) =>
      is ? client.replicaof("127.0.0.1", new URL(primary.url).port) : client.replicaof("NO", "ONE");
    await outlastsReadOnly(server, setReadOnly, context);
  });
});
