import { type InvoiceId, invoice } from "@shop/billing";
import { type Id, owner } from "@/config";

export const bill = (order: Id, id: InvoiceId) => `${owner} ${JSON.stringify(order)}, ${invoice(id)}`;
