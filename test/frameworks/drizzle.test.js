import { expect, onTestFinished, test } from "vitest";
import { lines, printed } from "../support/shell.js";
import { sql, startPostgres } from "./servers.js";
import { app } from "./support.js";

test("each call has a transaction of its own, which a failure rolls back", async () => {
  const { url, stop } = await startPostgres();
  onTestFinished(stop);
  await sql(url, "create table accounts (id int, balance int); insert into accounts values (1, 100), (2, 0)");
  const balances = () => sql(url, "select balance from accounts order by id");
  const { sh } = app("drizzle");
  const callfn = `DATABASE_URL=${url} callfn`;

  expect(await sh(`${callfn} src/accounts.ts transfer 1 2 30`)).toEqual(printed("70"));
  expect(await balances()).toBe(lines("70", "30"));

  const rows = "printf '[1,2,5]\\n[1,9,50]\\n[1,2,1]\\n'";
  const batch = await sh(`${rows} | ${callfn} --batch - --keep-going -c 3 src/accounts.ts transfer`);
  expect(batch).toMatchObject({ stderr: expect.stringContaining("no account 9"), status: 1 });
  expect(await balances()).toBe(lines("64", "36"));
});
