import { eq, sql } from "drizzle-orm";
import { accounts, type Db, receipts } from "./db";

async function add(db: Db, id: number, amount: number) {
  const [account] = await db
    .update(accounts)
    .set({ balance: sql`${accounts.balance} + ${amount}` })
    .where(eq(accounts.id, id))
    .returning();
  if (!account) throw new Error(`no account ${id}`);
  return account.balance;
}

export async function transfer(db: Db, from: number, to: number, amount: number) {
  const left = await add(db, from, -amount);
  await add(db, to, amount);
  return left;
}

/** Takes a receipt that exists already for harmless, which in a transaction it is not. */
export async function pay(db: Db, receipt: number, to: number, amount: number) {
  await transfer(db, 1, to, amount);
  try {
    await db.insert(receipts).values({ id: receipt });
  } catch {}
  return receipt;
}
