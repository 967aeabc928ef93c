import { drizzle } from "drizzle-orm/node-postgres";
import { Pool } from "pg";
import type { Db } from "./src/db";

export async function* db(): AsyncGenerator<Db> {
  const pool = new Pool({ connectionString: process.env.DATABASE_URL });
  yield drizzle({ client: pool });
  await pool.end();
}

export const around = (call: (given: object) => Promise<unknown>, db: Db) => db.transaction((tx) => call({ db: tx }));
