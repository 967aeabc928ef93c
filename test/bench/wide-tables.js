import { printRatio, printResults, race, ratio } from "./measure.js";
import { callfn, lines, place, write } from "./scratch.js";

const CELLS = 1_000_000;
const FUNCTIONS = `export function record(cells: Record<string, string>) { if (!cells.c1) throw new Error("no c1"); }
export function few(c1: number, c2: string) { if (!c2) throw new Error("no c2"); }`;

export async function wideTables() {
  for (const width of [20, 1000]) {
    const row = (cell) => Array.from({ length: width }, (_, column) => cell(column)).join();
    const rows = lines(CELLS / width, (n) => row((column) => n + column));
    write(
      `wide-${width}.ts`,
      `${FUNCTIONS}\nexport function declared(row: {${row((column) => `c${column}: number`)}}) { row.c1.toFixed(); }`,
    );
    write(`wide-${width}.csv`, `${row((column) => `c${column}`)}\n${rows}`);
  }
  for (const [name, takes] of Object.entries({
    record: "a Record",
    few: "two of the columns",
    declared: "each as a field",
  })) {
    const batch = (width) => callfn("--batch", `wide-${width}.csv`, `wide-${width}.ts`, name);
    const results = await race(
      { "in 20 columns": batch(20), "in 1,000 columns": batch(1000) },
      { ...place, rounds: 5 },
    );
    const [narrow, wide] = Object.values(results);
    printResults(`1,000,000 cells, for a function that takes ${takes}`, results);
    printRatio("1,000 columns / 20", ratio(wide, narrow), 1.5);
  }
}
