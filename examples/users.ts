import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

export enum Plan {
  Free = "free",
  Team = "team",
}

/**
 * Moves one customer to a plan. Stands in for a call to a billing service.
 * @param customerId as the billing service knows it, zeros and all
 * @param since the day from which the plan applies
 */
export function setPlan(customerId: string, plan: Plan, since?: Date): string {
  if (customerId === "0103" && !existsSync("unlocked")) throw new Error("account 0103 is locked");
  return `${customerId} is on ${plan}${since ? ` since ${since.toISOString().slice(0, 10)}` : ""}`;
}

/**
 * Removes customers.
 * @param options.dryRun only say what would be removed
 */
export function remove(customerIds: string[], options: { dryRun?: boolean; reason?: string } = {}): string {
  return `${options.dryRun ? "would remove" : "removed"} ${customerIds.join(" and ")}`;
}

/** Whether a customer exists. */
export const exists = (customerId: string): boolean => /^010[1-4]$/.test(customerId);

/** Counts lines that match, however many there are. */
export async function countMatches(lines: AsyncIterable<string>, pattern: RegExp): Promise<number> {
  let count = 0;
  for await (const line of lines) if (pattern.test(line)) count++;
  return count;
}

/** Waits for an export that takes a minute, and stops when told to. */
export async function awaitExport(signal: AbortSignal): Promise<void> {
  await sleep(60_000, undefined, { signal });
}

export class Ledger {
  balance: number;

  constructor(opening = 0) {
    this.balance = opening;
  }

  /** Adds to the balance. */
  credit(amount: number): number {
    this.balance += amount;
    return this.balance;
  }
}
