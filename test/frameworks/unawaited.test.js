import { afterAll, beforeAll, expect, test } from "vitest";
import { writeFiles } from "../support/folder.js";
import { sql, startPostgres } from "./servers.js";
import { app } from "./support.js";

let postgres;
beforeAll(async () => {
  postgres = await startPostgres();
  await sql(postgres.url, "create table accounts (id int, balance int)");
});
afterAll(() => postgres?.stop());

const { cwd, sh } = app("drizzle");
writeFiles(cwd, {
  "pooled.ts": `import { drizzle } from "drizzle-orm/node-postgres";
    import { Pool } from "pg";
    export async function* pool() {
      const pool = new Pool({ connectionString: process.env.DATABASE_URL, max: 2 });
      yield pool;
      await pool.end();
    }
    export const db = (pool: Pool) => drizzle({ client: pool });`,
  "work.ts": `import type { Pool } from "pg";
    import { accounts, type Db } from "./src/db";
    const INSERT = "insert into accounts select $1, 0 from pg_sleep(0.03)";
    export const awaited = async (pool: Pool, id: number) => void (await pool.query(INSERT, [id]));
    export const voided = (pool: Pool, id: number) => void pool.query(INSERT, [id]);
    export const committed = (db: Db, id: number) =>
      db.transaction(async (tx) => void (await tx.insert(accounts).values({ id, balance: 0 })));
    export const looped = (db: Db, ids: number[]) =>
      ids.forEach(async (id) => await db.insert(accounts).values({ id, balance: 0 }));`,
});

test.each([
  ["--batch - -c 4 work.ts awaited", false],
  ["--batch - -c 4 work.ts committed", false],
  ["--batch - work.ts voided", true],
  ["--batch - --threads 2 work.ts voided", true],
  ["-i work.ts looped", true],
])("%s saves every row", async (words, warns) => {
  await sql(postgres.url, "truncate accounts");
  const { stderr, status } = await sh(`seq 40 | DATABASE_URL=${postgres.url} callfn --setup pooled.ts ${words}`);
  expect([status, stderr.includes("Await")], stderr).toEqual([0, warns]);
  expect(await sql(postgres.url, "select count(*) from accounts")).toBe("40\n");
});
