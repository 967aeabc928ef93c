import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { until } from "../support/shell.js";
import { sql, startPostgres } from "./servers.js";
import { app } from "./support.js";

const USERS = 400;
const CONCURRENCY = 4;
const KILLS = 6;

let postgres;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => postgres?.stop());

const wholeLines = (text) => text.split("\n").slice(0, -1);
const select = async (query) => wholeLines(await sql(postgres.url, query));

test("a backfill that is killed again and again misses no row, and repeats only those in flight", async () => {
  await select(`create table audit (id int);
    create table users as select id, 'User' || id || '@Example.com' email, 0 mends from generate_series(1, ${USERS}) id`);
  const { cwd, sh } = app("drizzle");
  const linesOf = (name) => (existsSync(join(cwd, name)) ? wholeLines(readFileSync(join(cwd, name), "utf8")) : []);
  const records = () =>
    linesOf("done.jsonl")
      .map((line) => JSON.parse(line))
      .filter((record) => record.call);

  /** Each run gets its rows in another order, and a mended row differs from what it was: only the key stays. */
  function start(salt) {
    writeFileSync(join(cwd, "started"), "");
    return sh(`echo $$ > pid && DATABASE_URL=${postgres.url} exec callfn --each users --key id --journal done.jsonl \
      -c ${CONCURRENCY} src/backfill.ts mend --each.salt ${salt}`);
  }

  const moment = fc.record({ calls: fc.integer({ min: 1, max: 40 }), ms: fc.nat(10) });
  const cutOff = [];
  for (const [salt, { calls, ms }] of fc.sample(moment, { seed: 13, numRuns: KILLS }).entries()) {
    const order = await select(`select id from users order by md5(id || '${salt}')`);
    const before = records().length;
    let hasEnded = false;
    const run = start(salt).finally(() => {
      hasEnded = true;
    });
    await until(() => hasEnded || linesOf("started").length >= calls);
    await sleep(ms);
    if (!hasEnded) process.kill(Number(linesOf("pid")[0]), "SIGKILL");
    expect(await run).toEqual({ stdout: "", stderr: "", status: "SIGKILL" });

    const recorded = records().map(({ row }) => order[row - 1]);
    const inFlight = linesOf("started").filter((id) => !recorded.slice(before).includes(id));
    expect(inFlight.length).toBeLessThanOrEqual(CONCURRENCY);
    cutOff.push(...inFlight);
  }
  expect(cutOff).not.toEqual([]);

  expect(await start("last")).toMatchObject({ status: 0 });
  expect(records()).toHaveLength(USERS);
  expect(await select("select id from users where mends = 0 or email <> lower(email)")).toEqual([]);
  expect(await select("select id from users u where mends <> (select count(*) from audit where id = u.id)")).toEqual(
    [],
  );
  for (const line of await select("select id, mends - 1 from users where mends > 1")) {
    const [id, repeats] = line.split("|");
    expect(Number(repeats), `user ${id}`).toBeLessThanOrEqual(cutOff.filter((one) => one === id).length);
  }

  expect(await start("again")).toMatchObject({ stderr: expect.stringContaining(`${USERS} skipped`), status: 0 });
  expect(linesOf("started")).toEqual([]);
});

test("what COPY writes as CSV is read back as it was stored", async () => {
  await select(String.raw`create table members (id bigint, active boolean, nick text, tags text[], scores int[],
      balance numeric, joined date, seen timestamptz, profile jsonb);
    insert into members values
      (9007199254740993, true, E'Мария, "M"\nИванова', array['a', 'b c', 'd,"e"', 'f\g', 'NULL', ''], '{1,NULL,-3}',
        1234.50, '2024-02-29', '2024-03-01 12:30:45.25+05:30', '{"theme": "dark", "beta": true}'),
      (2, false, null, '{}', '{}', -0.125, '2024-12-01', null, '{"theme": ""}'),
      (3, false, '', '{t}', '{7}', 0, '2024-01-02', '2024-07-01 00:00+00', '{"theme": "a\"b"}')`);
  const { cwd, sh } = app("drizzle");
  const copy = "set timezone = 'America/New_York'; copy members to stdout csv header";
  writeFileSync(join(cwd, "members.csv"), await sql(postgres.url, copy));

  // The setup file would open a transaction for each row.
  const { stdout, ...rest } = await sh(
    "TZ=UTC callfn --no-config --null '' --batch members.csv src/backfill.ts member",
  );
  expect(rest).toEqual({ stderr: "", status: 0 });
  expect(wholeLines(stdout).map((line) => JSON.parse(line))).toEqual([
    {
      id: "9007199254740993",
      active: true,
      nick: 'Мария, "M"\nИванова',
      tags: ["a", "b c", 'd,"e"', "f\\g", "NULL", ""],
      scores: [1, null, -3],
      balance: 1234.5,
      joined: "2024-02-29T00:00:00.000Z",
      seen: "2024-03-01T07:00:45.250Z",
      profile: { theme: "dark", beta: true },
    },
    {
      id: "2",
      active: false,
      nick: null,
      tags: [],
      scores: [],
      balance: -0.125,
      joined: "2024-12-01T00:00:00.000Z",
      seen: null,
      profile: { theme: "" },
    },
    {
      id: "3",
      active: false,
      nick: "",
      tags: ["t"],
      scores: [7],
      balance: 0,
      joined: "2024-01-02T00:00:00.000Z",
      seen: "2024-07-01T00:00:00.000Z",
      profile: { theme: 'a"b' },
    },
  ]);
});
