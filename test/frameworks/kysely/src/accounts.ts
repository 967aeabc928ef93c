import type { Db } from "./db";

async function add(db: Db, id: number, amount: number) {
  const account = await db
    .updateTable("accounts")
    .set((eb) => ({ balance: eb("balance", "+", amount) }))
    .where("id", "=", id)
    .returning("balance")
    .executeTakeFirstOrThrow(() => new Error(`no account ${id}`));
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
    await db.insertInto("receipts").values({ id: receipt }).execute();
  } catch {}
  return receipt;
}

// These two return a query that nothing has executed.
export const all = (db: Db) => db.selectFrom("accounts").select("id").orderBy("id");
export const close = (db: Db, account: { id: number }) =>
  db.deleteFrom("accounts").where("id", "=", account.id).returning("id");
