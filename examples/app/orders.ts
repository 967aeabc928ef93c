import { existsSync } from "node:fs";
import type { Db, Order } from "./db.ts";

/** The orders that have no invoice. */
export async function* unbilled(db: Db, minCents = 0): AsyncGenerator<Order> {
  for await (const order of db.orders()) if (order.cents >= minCents) yield order;
}

/** Makes one order's invoice. Stands in for a call to a billing service. */
export async function bill(order: Order): Promise<string> {
  if (order.id === 13 && !existsSync("unlocked")) throw new Error("the account is locked");
  return `billed order ${order.id}`;
}

/** Makes several invoices in one request. */
export async function billAll(orders: Order[]): Promise<string> {
  return `billed orders ${orders.map(({ id }) => id).join(", ")}`;
}
