import { styled, workbook as workbookOf } from "../support/workbook.js";
import { printResults, race } from "./measure.js";
import { callfn, place, write } from "./scratch.js";

export async function workbook() {
  const header = ["id", "name", "amount", "due", "isPaid"];
  const rows = Array.from({ length: 100_000 }, (_, n) => [n, `Customer ${n}`, n + 0.25, n % 365, n % 2 === 0]);
  const withDue = (due) => [header, ...rows.map((row) => row.with(3, due(row[3])))];
  write("invoices.xlsx", workbookOf({ Invoices: withDue((day) => styled(45_292 + day, "dd/mm/yyyy")) }));
  write("invoices.csv", withDue((day) => new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10)).join("\n"));
  write(
    "invoices.ts",
    `export const invoice = (id: number, name: string, amount: number, due: Date, isPaid: boolean) =>
  [id, name, amount, due.getTime(), isPaid].join();
`,
  );
  const batch = (file) => callfn("--batch", file, "invoices.ts", "invoice");
  const entrants = { "from a workbook": batch("invoices.xlsx"), "from CSV": batch("invoices.csv") };
  printResults("100,000 rows of five columns", await race(entrants, { ...place, rounds: 1 }));
}
