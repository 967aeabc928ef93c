import { appendFileSync } from "node:fs";
import { sql } from "drizzle-orm";
import type { Db } from "./db";

type User = { id: number; email: string; mends: number };

/** Every user, mended or not, a page at a time, in an order that depends on the salt. */
export async function* users(db: Db, salt: string): AsyncGenerator<User> {
  for (let offset = 0; ; offset += 50) {
    const { rows } = await db.execute<User>(
      sql`select * from users order by md5(id || ${salt}) limit 50 offset ${offset}`,
    );
    if (rows.length === 0) return;
    yield* rows;
  }
}

/** Two writes, which only a transaction keeps together. */
export async function mend(db: Db, user: User) {
  appendFileSync("started", `${user.id}\n`);
  await db.execute(sql`update users set email = lower(email), mends = mends + 1 where id = ${user.id}`);
  await db.execute(sql`select pg_sleep(${user.id % 7} / 1000.0)`);
  await db.execute(sql`insert into audit values (${user.id})`);
}

export interface Member {
  id: bigint;
  active: boolean;
  nick: string | null;
  tags: string[];
  scores: (number | null)[];
  balance: number;
  joined: Date;
  seen: Date | null;
  profile: { theme: string; beta?: boolean };
}

export const member = (row: Member) => row;
