import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { lines, printed } from "../support/shell.js";
import { sql, startPostgres } from "./servers.js";
import { app, nodeIsAtLeast } from "./support.js";

const apps = { drizzle: app("drizzle"), prisma: app("prisma"), kysely: app("kysely") };
const hasKysely = nodeIsAtLeast("22");

let postgres;
let callfn;
beforeAll(async () => {
  postgres = await startPostgres();
  callfn = `DATABASE_URL=${postgres.url} callfn`;
  // Prisma would otherwise download an engine that `generate` doesn't use, and look for updates.
  const generated = await apps.prisma.sh("PRISMA_SCHEMA_ENGINE_BINARY=/bin/true CHECKPOINT_DISABLE=1 prisma generate");
  expect(generated, generated.stderr).toMatchObject({ status: 0 });
});
afterAll(() => postgres?.stop());

const query = (text) => sql(postgres.url, text);
const balances = () => query("select balance from accounts order by id");

beforeEach(() =>
  query(`drop table if exists accounts, receipts;
    create table accounts (id int primary key, balance int); insert into accounts values (1, 100), (2, 0);
    create table receipts (id int primary key); insert into receipts values (7)`),
);

describe.each(Object.entries(apps))("%s", (name, { sh, doneIn }) => {
  const supported = test.runIf(name !== "kysely" || hasKysely);

  supported("each call has a transaction of its own, which a throw rolls back", async () => {
    expect(await sh(`${callfn} src/accounts.ts transfer 1 2 30`)).toEqual(printed("70"));
    expect(await balances()).toBe(lines("70", "30"));

    const rows = "printf '[1,2,5]\\n[1,9,50]\\n[1,2,1]\\n'";
    const batch = await sh(`${rows} | ${callfn} --batch - --keep-going -c 3 src/accounts.ts transfer`);
    expect(batch).toMatchObject({ stderr: expect.stringContaining("no account 9"), status: 1 });
    expect(await balances()).toBe(lines("64", "36"));
  });

  supported("a call that catches an SQL error fails, and is made by the next run", async () => {
    const rows = "printf '[6,2,1]\\n[7,2,10]\\n[8,2,2]\\n'";
    const line = `${rows} | ${callfn} --batch - --keep-going --journal paid.jsonl src/accounts.ts pay`;
    expect(await sh(line)).toEqual({
      stdout: lines("6", "8"),
      stderr: expect.stringMatching(/row 2.*Did the function catch an SQL error\?.*transaction is aborted/s),
      status: 1,
    });
    expect(await balances()).toBe(lines("97", "3"));
    expect(doneIn("paid.jsonl")).toEqual([1, 3]);

    await query("delete from receipts where id = 7");
    expect(await sh(line)).toMatchObject({ stdout: lines("7"), status: 0 });
    expect(await balances()).toBe(lines("87", "13"));
  });
});

test("prisma: a call may take over five seconds, and wait over two for a connection", async () => {
  // The ten slow rows hold all of the pool's connections.
  const seen = await apps.prisma.sh(`seq 11 21 | ${callfn} --batch - -c 11 src/accounts.ts openSlowly`);
  expect(seen, seen.stderr).toMatchObject({ status: 0 });
  expect(await query("select count(*) from accounts where id > 10")).toBe(lines("11"));
});

test.runIf(hasKysely)("kysely: a query that is returned unexecuted fails, until unwrap runs it", async () => {
  const { sh, doneIn } = apps.kysely;
  const close = "--key id --journal closed.jsonl src/accounts.ts close";
  const withoutUnwrap = "sed '/function unwrap/,$d' callfn.setup.ts > plain.ts";
  const seen = await sh(`${withoutUnwrap} && echo '{"id":1}' | ${callfn} --setup plain.ts --batch - ${close}`);
  expect(seen).toEqual({ stdout: "", stderr: expect.stringMatching(/query.*unwrap.*execute/s), status: 1 });
  expect(await balances()).toBe(lines("100", "0"));
  expect(doneIn("closed.jsonl")).toEqual([]);

  expect(await sh(`${callfn} --each all ${close}`)).toMatchObject({
    stdout: lines('[{"id":1}]', '[{"id":2}]'),
    status: 0,
  });
  expect(await balances()).toBe("");
  expect(doneIn("closed.jsonl")).toEqual([1, 2]);
});
