import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Conventions } from "../../src/bind/conventions.ts";
import { Refusal } from "../../src/bind/given.ts";
import { rowPattern } from "../../src/bind/row-pattern.ts";
import { jsonRow } from "../../src/input/json-rows.ts";
import { countPlainRows } from "../../src/input/plain-rows.ts";
import { seeded } from "../support/arbitraries.js";
import { reflected } from "../support/types.js";

const { binder } = reflected(`
  export function user(id: number, name: string, active?: boolean) {}
  export function one(id: number) {}
  export function order(order: { plan: "a.b" | "team" | 3; since: Date | null; tags: string[]; to?: { zip: string } }) {}
  export function link(url: URL) {}
`);

function reading(name, words = []) {
  const { bind, drafts } = binder(name, words);
  const entryOf = (text) => jsonRow(text, { file: "f", conventions: new Conventions() }, 1);
  const isGood = (text) => entryOf(text).kind === "value" && !(bind(entryOf(text)) instanceof Refusal);
  async function* chunks(bytes, size) {
    for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
  }
  const patternFor = (text) => (isGood(text) ? rowPattern(drafts[0], entryOf(text)) : undefined);
  return { isGood, count: (text, size = 7) => countPlainRows(chunks(Buffer.from(text), size), "f", patternFor) };
}

const FIRST = {
  user: '{"id":1,"name":"Ann"}\n',
  one: "1\n",
  order: '{"plan":"team","since":"2024-02-29","tags":["x"],"to":{"zip":"007"}}\n',
  link: '"https://example.com"\n',
};

test.each([
  ["user", '{"id": -2.5, "name": "a \\"b\\" \\\\ \\u00e9 [c]"}\r\n', 2],
  ["user", '{"id":2,"name":"Zoë"}', 2],
  ["user", '{"name":"","id":2,"active":false}\n[3,"Cy"]\n[4,"Di",true]\n', 4],
  ["user", '{"id":"2","name":"Bo"}\n', undefined],
  ["user", '{"id":2}\n', undefined],
  ["user", '{"id":2,"name":"Bo","more":1}\n', undefined],
  ["user", '{"id":9007199254740993,"name":"Bo"}\n', undefined],
  ["user", '{"id":02,"name":"Bo"}\n', undefined],
  ["user", '{"id":2,"name":"Bo', undefined],
  ["user", "\n", undefined],
  ["one", "2\n[3]\n", 3],
  ["one", '"two"\n', undefined],
  ["order", '{"plan":3,"since":null,"tags":[]}\n{"plan":"a.b","since":"2024-03-01T10:00:00Z","tags":["a", "b"]}', 3],
  ["order", '{"plan":"axb","since":null,"tags":[],"to":{"zip":""}}\n', undefined],
  ["order", '{"plan":"team","since":"2023-02-29","tags":[],"to":{"zip":""}}\n', undefined],
  ["order", '{"plan":"team","since":null,"tags":[1],"to":{"zip":""}}\n', undefined],
  ["link", '"no URL"\n', undefined],
])("for %s, a first row and then %j count as %s", async (name, rest, count) => {
  expect(await reading(name).count(FIRST[name] + rest)).toBe(count);
});

test("rows are counted beside the command line's arguments, and within gzip", async () => {
  expect(await reading("user", ["--id", "1"]).count(gzipSync('"Ann"\n["Bo",true]\n'))).toBe(2);
  expect(await reading("user", ["--id", "1"]).count('{"name":"Ann"}\n{"id":2,"name":"Bo"}\n')).toBeUndefined();
});

test.each(["user", "one", "order"])("whatever is counted for %s is good rows, one a line", async (name) => {
  const [first, { isGood, count }] = [FIRST[name], reading(name)];
  const piece = fc.oneof(fc.string({ maxLength: 2 }), fc.constantFrom("3", "9", "null", "e999", "\\", "\n"));
  const damaged = fc.tuple(fc.nat(first.length - 1), fc.nat(2), piece);
  let counted = 0;
  const property = fc.asyncProperty(damaged, fc.integer({ min: 1, max: 50 }), async ([at, cut, text], size) => {
    const whole = first + first.slice(0, at) + text + first.slice(at + cut) + first;
    const rows = await count(whole, size);
    if (rows === undefined) return;
    counted++;
    expect(whole.trimEnd().split("\n").map(isGood)).toEqual(Array(rows).fill(true));
  });
  await fc.assert(property, seeded(500));
  expect(counted).toBeGreaterThan(10);
});
