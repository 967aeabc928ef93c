import type { Kysely } from "kysely";

export type Db = Kysely<{ accounts: { id: number; balance: number }; receipts: { id: number } }>;
