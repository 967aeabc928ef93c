import { eq, sql } from "drizzle-orm";
import { NextResponse } from "next/server";
import { db } from "@/lib/db";
import { accounts } from "@/lib/db/schema";

export const everyAccount = () => db.select({ id: accounts.id }).from(accounts).orderBy(accounts.id);

/** Adds a credit, so a row that is repeated shows. */
export async function credit({ id }: { id: number }) {
  await db
    .update(accounts)
    .set({ credits: sql`${accounts.credits} + 1` })
    .where(eq(accounts.id, id));
  return id;
}

export async function show(id: number) {
  const [account] = await db.select().from(accounts).where(eq(accounts.id, id));
  return NextResponse.json(account);
}
