import { setTimeout as sleep } from "node:timers/promises";
import type { Prisma, PrismaClient } from "./generated/client";

async function add(prisma: Prisma.TransactionClient, id: number, amount: number) {
  const [account] = await prisma.account.updateManyAndReturn({
    where: { id },
    data: { balance: { increment: amount } },
  });
  if (!account) throw new Error(`no account ${id}`);
  return account.balance;
}

export async function transfer(prisma: PrismaClient, from: number, to: number, amount: number) {
  const left = await add(prisma, from, -amount);
  await add(prisma, to, amount);
  return left;
}

/** Takes a receipt that exists already for harmless, which in a transaction it is not. */
export async function pay(prisma: PrismaClient, receipt: number, to: number, amount: number) {
  await transfer(prisma, 1, to, amount);
  try {
    await prisma.receipt.create({ data: { id: receipt } });
  } catch {}
  return receipt;
}

/** Outlasts Prisma's default timeout, and returns a query that runs only once it is awaited. */
export async function openSlowly(tx: Prisma.TransactionClient, id: number) {
  if (id <= 20) await sleep(5_200);
  return tx.account.create({ data: { id, balance: 0 } });
}
