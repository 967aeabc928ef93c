import { type Id, owner } from "@/config";

export type InvoiceId = Id;

export const invoice = (id: InvoiceId) => `${owner} ${JSON.stringify(id)}`;
