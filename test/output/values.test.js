import { expect, test } from "vitest";
import { rowLine } from "../../src/output/results/bare-text.ts";
import { drawTable } from "../../src/output/results/draw-table.ts";
import { createRowWriter } from "../../src/output/results/record-writer.ts";
import { recordsOf } from "../../src/output/results/tabulate.ts";
import { toJson } from "../../src/output/results/to-json.ts";
import { duration, safeLine } from "../../src/output/text.ts";

const shared = { a: 1 };
const cycle = { n: 1 };
cycle.self = [cycle];

test.each(
  [
    [undefined, "null"],
    [[1n, NaN, -Infinity, undefined], '["1","NaN","-Infinity",null]'],
    [new Set([new Map([["k", 1]]), new Map([[1, 2]])]), '[{"k":1},[[1,2]]]'],
    [
      { bytes: Buffer.from("hi"), view: new Uint8Array([255]), floats: new Float32Array([1]) },
      '{"bytes":"aGk=","view":"/w==","floats":[1]}',
    ],
    [
      Object.assign(new RangeError("far", { cause: "x" }), { code: 7 }),
      '{"name":"RangeError","message":"far","cause":"x","code":7}',
    ],
    [cycle, '{"n":1,"self":["[Circular]"]}'],
    [[shared, shared], '[{"a":1},{"a":1}]'],
    [{ toJSON: () => ({ id: 1n }) }, '{"id":"1"}'],
    [
      [/a/g, new URLSearchParams("a=1"), function f() {}, new Date(NaN), new WeakMap()],
      '["/a/g",[["a","1"]],"[Function f]","Invalid Date","[WeakMap]"]',
    ],
    [JSON.parse('{"__proto__":1}'), '{"__proto__":1}'],
  ].map(([value, json]) => ({ value, json })),
)("JSON drops nothing: $json", ({ value, json }) => {
  expect(toJson(value)).toBe(json);
});

test.each([
  [undefined, undefined],
  ...[0, -0, 999, 1000, 1_002_030, 2 ** 32 - 1, 2 ** 32, -1000, 1000.5, 1e21, Number.NaN].map((n) => [n, `${n}\n`]),
  ["a\n", "a\n"],
  ["a\nb", '"a\\nb"\n'],
  [[1, 2], "[1,2]\n"],
  [Buffer.from("hi"), "aGk=\n"],
])("a row's result %j is one line", (value, line) => {
  expect(rowLine(value)).toBe(line);
});

function csv(...results) {
  let text = "";
  const writer = createRowWriter("csv", (more) => {
    text += more;
  });
  for (const result of results) writer.write(recordsOf(result));
  return text;
}

test("CSV defuses formulas, and leaves numbers alone", () => {
  expect(csv([{ "=h": "=1", b: "-1", c: -1, d: -1n, e: "@x", f: 'a"\nb' }])).toBe(
    `'=h,b,c,d,e,f\n'=1,'-1,-1,-1,'@x,"a""\nb"\n`,
  );
});

test("CSV has a column for every key, and one header", () => {
  expect(csv([{ a: 1 }, { b: { c: null } }], { b: 2, a: null })).toBe('a,b\n1,\n,"{""c"":null}"\n,2\n');
  expect(csv(["", "x"])).toBe('value\n""\nx\n');
});

const table = (value, width) => {
  const records = recordsOf(value);
  return drawTable(
    records[0].map(({ column }) => column),
    records,
    width,
  ).text.split("\n");
};

test("a table aligns wide characters, and numbers to the right", () => {
  expect(
    table(
      [
        { name: "東京", n: 5 },
        { name: "Ely", n: 120 },
      ],
      Infinity,
    ),
  ).toEqual(["name    n", "────  ───", "東京    5", "Ely   120", ""]);
});

test("a table is cut to fit, but never a number in it", () => {
  expect(table([{ name: "a very long name", n: 1234567 }], 15)[2]).toBe("a ver…  1234567");
});

test("control characters can't steer the terminal", () => {
  expect(safeLine("a\x1b[2J\r\x9b\u202e\n")).toBe("a\\u001b[2J\\u000d\\u009b\\u202e\\n");
  expect(table([{ "\x1b[1m": "\x07" }], Infinity).join()).not.toMatch(/\p{Cc}/u);
});

test.each([
  [0.1234, "0.123ms"],
  [500, "500ms"],
  [1500, "1.5s"],
  [90_000, "1m 30s"],
  [3_660_000, "1h 1m"],
])("%d ms is %s", (ms, text) => {
  expect(duration(ms)).toBe(text);
});
