import { expect, onTestFinished, test } from "vitest";
import { sql, startPostgres } from "./servers.js";

test("PostgreSQL keeps its address and data through a crash and a restart", async () => {
  const { url, stop, kill, restart } = await startPostgres();
  onTestFinished(stop);
  await sql(url, "create table kept as select 7");
  await kill();
  await expect(sql(url, "table kept")).rejects.toThrow("refused");
  await restart();
  await restart();
  expect(await sql(url, "table kept")).toBe("7\n");
  await stop();
  await expect(sql(url, "table kept")).rejects.toThrow("refused");
});
