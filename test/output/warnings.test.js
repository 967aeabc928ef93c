import { beforeEach, expect, onTestFinished, test, vi } from "vitest";

const written = vi.hoisted(() => []);
vi.mock("../../src/output/streams/streams.ts", () => ({ writeErr: (text) => written.push(text) }));

let warn;
let giveTotals;
beforeEach(async () => {
  written.length = 0;
  vi.resetModules();
  ({ warn, giveTotals } = await import("../../src/output/errors/warnings.ts"));
  onTestFinished(() => process.off("exit", giveTotals));
});

function warnOfRows(count, tail = "") {
  for (let row = 1; row <= count; row++) warn(`row ${row}${tail}`, "rows were odd");
}

test.each([
  [21, ""],
  [30, "x".repeat(2000)],
  [25_000, ""],
])("%d warnings of a kind count once over several readings", (count, tail) => {
  for (const rows of [count, count, count - 1]) warnOfRows(rows, tail);
  giveTotals();
  giveTotals();
  expect(written.slice(19)).toEqual([
    `warning: row 20${tail}\n`,
    `warning: in all, ${count} rows were odd. Only the first 20 are shown\n`,
  ]);
});

test("a kind that was shown whole has no total", () => {
  warnOfRows(20);
  giveTotals();
  expect(written).toHaveLength(20);
});

test("no kind crowds out another, nor a warning that has none", () => {
  warnOfRows(100);
  for (const _ of [1, 2]) {
    warn("column a", "columns were odd");
    for (let number = 1; number <= 100; number++) warn(`plain ${number}`);
  }
  expect(written.slice(20, 22)).toEqual(["warning: column a\n", "warning: plain 1\n"]);
  expect(written).toHaveLength(121);
});
