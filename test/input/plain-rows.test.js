import fc from "fast-check";
import { expect, test } from "vitest";
import { countPlainRows } from "../../src/input/plain-rows.ts";
import { seeded } from "../support/arbitraries.js";

const fits = (row) => Object.keys(row).join() === "id,name" && Number.isFinite(row.id) && typeof row.name === "string";

function countOf(text, size = 7) {
  async function* chunks() {
    const bytes = Buffer.from(text);
    for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
  }
  return countPlainRows(chunks(), fits);
}

const FIRST = '{"id":1,"name":"Ann"}\n';

test.each([
  ['{"id": -2.5, "name": "a \\"b\\" \\\\ [c]"}\n', 2],
  ['{"id":2,"name":""}', 2],
  ['{"id":"2","name":"Bo"}\n', undefined],
  ['{"id":2}\n', undefined],
  ['{"id":2,"name":"Bo","more":1}\n', undefined],
  ['{"id":9007199254740993,"name":"Bo"}\n', undefined],
  ['{"id":02,"name":"Bo"}\n', undefined],
  ['{"id":2,"name":"Zoë"}\n', undefined],
  ['{"id":2,"name":"Bo', undefined],
  ["\n", undefined],
])("a first row and then %j count as %s", async (second, count) => {
  expect(await countOf(FIRST + second)).toBe(count);
});

test("whatever is counted is rows that fit, one a line", async () => {
  const damaged = fc.tuple(fc.nat(FIRST.length - 1), fc.nat(2), fc.string({ maxLength: 2 }));
  let counted = 0;
  const property = fc.asyncProperty(damaged, fc.integer({ min: 1, max: 50 }), async ([at, cut, text], size) => {
    const whole = FIRST + FIRST.slice(0, at) + text + FIRST.slice(at + cut) + FIRST;
    const count = await countOf(whole, size);
    if (count === undefined) return;
    counted++;
    expect(
      whole
        .trimEnd()
        .split("\n")
        .map((line) => fits(JSON.parse(line))),
    ).toEqual(Array(count).fill(true));
  });
  await fc.assert(property, seeded());
  expect(counted).toBeGreaterThan(10);
});
