import { isCompilable, Kysely, PostgresDialect, sql } from "kysely";
import { Pool } from "pg";
import type { Db } from "./src/db";

export async function* db(): AsyncGenerator<Db> {
  const pool = new Pool({ connectionString: process.env.DATABASE_URL });
  const db: Db = new Kysely({ dialect: new PostgresDialect({ pool }) });
  yield db;
  await db.destroy();
}

export const around = (call: (given: object) => Promise<unknown>, db: Db) =>
  db.transaction().execute(async (tx) => {
    await call({ db: tx });
    // After an SQL error, COMMIT rolls back, and older versions of Kysely don't notice. Any other statement fails.
    await sql`select 1`.execute(tx).catch((cause) => {
      throw new Error("the transaction can't commit. Did the function catch an SQL error?", { cause });
    });
  });

export async function unwrap(outcome: Promise<unknown>) {
  const result = await outcome;
  return isCompilable(result) && "execute" in result && typeof result.execute === "function"
    ? result.execute()
    : result;
}
