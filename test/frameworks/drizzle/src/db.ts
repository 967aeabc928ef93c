import type { NodePgDatabase } from "drizzle-orm/node-postgres";
import { integer, pgTable } from "drizzle-orm/pg-core";

export const accounts = pgTable("accounts", { id: integer().primaryKey(), balance: integer().notNull() });

export type Db = NodePgDatabase;
