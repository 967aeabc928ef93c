import { drizzle } from "drizzle-orm/node-postgres";
import { Pool } from "pg";
import type { Db } from "./src/db";

export async function* db(): AsyncGenerator<Db> {
  const pool = new Pool({ connectionString: process.env.DATABASE_URL });
  yield drizzle({ client: pool });
  await pool.end();
}

export const around = (call: (given: object) => Promise<unknown>, db: Db) =>
  db.transaction(async (tx) => {
    await call({ db: tx });
    // After an SQL error, COMMIT rolls back without a word. Any other statement fails.
    await tx.execute("select 1").catch((cause) => {
      throw new Error("the transaction can't commit. Did the function catch an SQL error?", { cause });
    });
  });
