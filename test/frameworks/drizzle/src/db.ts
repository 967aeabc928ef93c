import type { NodePgDatabase } from "drizzle-orm/node-postgres";
import { integer, pgTable } from "drizzle-orm/pg-core";

export const accounts = pgTable("accounts", { id: integer().primaryKey(), balance: integer().notNull() });
export const receipts = pgTable("receipts", { id: integer().primaryKey() });

export type Db = NodePgDatabase;
