import { describe, expect, test } from "vitest";
import { reflected } from "../support/types.js";

const day = (text) => new Date(text);
const refused = (text) => ({ refused: text });

/** By declared type: a word, and the value that it gives or a part of the message that refuses it. */
const TABLES = {
  string: [
    ["007", "007"],
    ["", ""],
    ["true", "true"],
    ['{"a":1}', '{"a":1}'],
    ["@file", "@file"],
    ["-", "-"],
    [" a ", " a "],
  ],
  "`id-${number}`": [["anything", "anything"]],
  number: [
    ["5", 5],
    ["-2.5", -2.5],
    ["+5", 5],
    ["007", 7],
    [".5", 0.5],
    ["-.5", -0.5],
    ["1e3", 1000],
    ["0xff", 255],
    ["0b11", 3],
    ["0o17", 15],
    ["1_000", 1000],
    ["Infinity", Infinity],
    ["-Infinity", -Infinity],
    ["NaN", NaN],
    ["9007199254740992", 2 ** 53],
    ["", refused("a number")],
    [" 5", refused("a number")],
    ["12px", refused("12px")],
    ["1,000", refused("1,000")],
    ["1__0", refused("1__0")],
    ["1e999", refused("too large")],
    ["1e-999", refused("too small")],
    ["9007199254740993", refused("exactly")],
    ["0x20000000000001", refused("exactly")],
  ],
  bigint: [
    ["9007199254740993", 9007199254740993n],
    ["-5n", -5n],
    ["0xff", 255n],
    ["1.5", refused("integer")],
    ["", refused("integer")],
  ],
  boolean: [
    ["TRUE", true],
    ["yes", true],
    ["On", true],
    ["1", true],
    ["false", false],
    ["NO", false],
    ["off", false],
    ["0", false],
    ["y", refused("boolean")],
  ],
  '"fast" | "exact"': [
    ["fast", "fast"],
    ["EXACT", "exact"],
    ["fsat", refused('expects fast or exact, got "fsat". Did you mean fast?')],
  ],
  '"a" | "A" | "bb" | "BB"': [
    ["A", "A"],
    ["Bb", refused("bb")],
  ],
  "1 | 2 | 10n": [
    ["01", 1],
    ["10", 10n],
    ["3", refused("1, 2 or 10")],
  ],
  Level: [
    ["high", 2],
    ["1", 1],
    ["Usual", 1],
    ["7", refused("Medium")],
  ],
  Colour: [
    ["Green", "g"],
    ["r", "r"],
    ["blue", refused("Red")],
  ],
  Date: [
    ["2024-03-01", day("2024-03-01T00:00Z")],
    ["2024-03", day("2024-03-01T00:00Z")],
    ["2024/03/01", day("2024-03-01T00:00Z")],
    ["1 Mar 2024", day("2024-03-01T00:00Z")],
    ["March 1, 2024", day("2024-03-01T00:00Z")],
    ["2024-02-29", day("2024-02-29T00:00Z")],
    ["2024-03-01 12:00", day("2024-03-01T17:00Z")],
    ["2024-07-01T12:00:00.5", day("2024-07-01T16:00:00.500Z")],
    ["2024-03-01T12:00:00+02:00", day("2024-03-01T10:00Z")],
    ["Fri, 01 Mar 2024 12:00:00 -0130", day("2024-03-01T13:30Z")],
    ["Fri, 1 Mar 2024 12:00:00 GMT", day("2024-03-01T12:00Z")],
    ["March 1, 2024 12:30 am", day("2024-03-01T05:30Z")],
    ["2023-02-30", refused("no such day")],
    ["2023-02-29T12:00:00Z", refused("no such day")],
    ["2024-02-29T24:00:00Z", day("2024-03-01T00:00Z")],
    ["2024-03-01T25:00", refused("no such time")],
    ["Mon, 1 Mar 2024", refused("day of the week")],
    ["2024", refused("bare number")],
    ["03/04/2024", refused("ambiguous")],
    ["25/12/2024", refused("ambiguous")],
    ["item 1", refused("a date")],
  ],
  URL: [
    ["https://example.com/a", new URL("https://example.com/a")],
    ["/a", refused("absolute URL")],
    ["localhost:3000", refused("scheme")],
  ],
  RegExp: [
    ["a+", /a+/],
    ["/a+/gi", /a+/gi],
    ["/usr/bin", /\/usr\/bin/],
    ["(", refused("regular expression")],
    ["/a/zz", refused("flags")],
  ],
  Buffer: [["é", Buffer.from([0xc3, 0xa9])]],
  Uint8Array: [["a", new Uint8Array([97])]],
  "number[]": [
    ["1", [1]],
    ["1,-2", [1, -2]],
    ["[1, 2]", [1, 2]],
    ["[]", []],
    ["1,200,3", [1, 200, 3]],
    ["1,200", [1, 200]],
    ["1,0", [1, 0]],
    ["01,02", [1, 2]],
    ["1000,050", [1000, 50]],
    ["1,000", refused("write 1000 for one number")],
    ["12,050", refused("thousands")],
    ["-1,200,000.50", refused("thousands")],
    ["1,00,000", refused("thousands")],
    ["1,x", refused("value[1]")],
    ["[1,", refused("As JSON")],
  ],
  "string[]": [
    ["a,b", ["a,b"]],
    ["1,000", ["1,000"]],
    ["[id].tsx", ["[id].tsx"]],
    ['["a","b"]', ["a", "b"]],
    ['["a"', refused("As JSON")],
    ["[1]", refused("value[0]")],
  ],
  "Level[]": [["low,high", [0, 2]]],
  "number[][]": [
    ["[[1],[2]]", [[1], [2]]],
    ["[1,2]", [[1, 2]]],
  ],
  "(bigint | null)[]": [["1,000", refused("thousands")]],
  "Set<number>": [["1,1,2", new Set([1, 2])]],
  "[number, number]": [
    ["1,2", [1, 2]],
    ["1,2,3", refused("length")],
  ],
  "[string, number?, ...boolean[]]": [
    ['["a"]', ["a"]],
    ['["a",1,true,false]', ["a", 1, true, false]],
    ["[]", refused("length")],
  ],
  Job: [
    ["{name: 'x', /* JSON5 */ size: 0x10,}", { name: "x", size: 16n }],
    [
      '{"name":"x","at":"2024-03-01","level":"High","size":9007199254740993}',
      { name: "x", at: day("2024-03-01"), level: 2, size: 9007199254740993n },
    ],
    ['{"name":"x","retry":{"count":"5"}}', { name: "x", retry: { count: 5 } }],
    ["{}", refused("missing value.name")],
    ['{"name":5}', refused("a string")],
    ['{"name":"x","levle":1}', refused("Did you mean level")],
    ['{"name":"x","retry":{"count":9007199254740993}}', refused("value.retry.count")],
    ['{"name":"x","at":null}', refused("value.at")],
    ['{"name":"x","at":1700000000}', refused("a date")],
    ["{name", refused("As JSON")],
    ["[]", refused("an object")],
  ],
  Tree: [['{"n":1,"kids":[{"n":2,"kids":[{"n":"x"}]}]}', refused("value.kids[0].kids[0].n")]],
  Figure: [
    ['{"kind":"box","side":2}', { kind: "box", side: 2 }],
    ['{"kind":"box","radius":2}', refused("value.side")],
    ['{"kind":"egg"}', refused("circle")],
  ],
  'Record<"a" | "b", number>': [
    ['{"a":1,"b":2}', { a: 1, b: 2 }],
    ['{"a":1}', refused("value.b")],
  ],
  "Record<string, number>": [
    ['{"__proto__":1}', JSON.parse('{"__proto__":1}')],
    ['{"a":1e999}', refused("too large")],
  ],
  "Map<number, Date>": [
    ['{"1":"2024-03-01"}', new Map([[1, day("2024-03-01")]])],
    ['[[1,"2024-03-01"]]', new Map([[1, day("2024-03-01")]])],
  ],
  'number & { brand: "id" }': [["012", 12]],
  "number | null": [
    ["null", null],
    ["05", 5],
    ["x", refused("a number or null")],
  ],
  'number | boolean | "all"': [
    ["ALL", "all"],
    ["1", 1],
    ["yes", true],
    ["x", refused("all, a number or a boolean")],
  ],
  "number | bigint": [
    ["5", 5],
    ["9007199254740993", 9007199254740993n],
  ],
  "string | number": [
    ["5", 5],
    ["-2.5", -2.5],
    ["007", "007"],
    ["1.10", "1.10"],
    ["12e45678", "12e45678"],
    ["null", "null"],
    ["9007199254740993", "9007199254740993"],
  ],
  "string | boolean | null": [
    ["true", true],
    ["yes", "yes"],
    ["null", null],
    ["5", "5"],
  ],
  "string | string[]": [
    ["a", "a"],
    ['["a"]', ["a"]],
    ["[1]", "[1]"],
  ],
  "string[] | number[]": [
    ["007", ["007"]],
    ["[7]", [7]],
  ],
  "Date | number | string": [
    ["2024-03-01", day("2024-03-01")],
    ["soon", "soon"],
    ["2024", refused("bare number")],
  ],
  unknown: [
    ["5", 5],
    ["null", null],
    ["00420", "00420"],
    ["-0", "-0"],
    ['{"a":[1]}', { a: [1] }],
    ["{a:1}", "{a:1}"],
    ["1152921504606846976", "1152921504606846976"],
    ["[9007199254740993]", [9007199254740993n]],
  ],
  "(n: number) => number": [["n => n", refused("never evaluates code")]],
  Error: [['{"name":"Error","message":"x"}', refused("an exported Error")]],
  "{ [index: number]: Date } | null": [
    ['["2024-03-01"]', [day("2024-03-01")]],
    ['{"a":"2024-03-01"}', refused("a number")],
  ],
  "Map<number, string>": [['{"1":"a","01":"b"}', refused("Two of its keys")]],
  symbol: [["a", refused("can't be written")]],
  Gone: [["5", refused('the import "not-installed" is missing')]],
  "Indirect[]": [["5", refused('the import "not-installed" is missing')]],
};

const { bind } = reflected(`
  import type { Gone } from "not-installed";
  type Indirect = Gone;
  enum Level { Low, Medium, High, Usual = Medium }
  const enum Colour { Red = "r", Green = "g" }
  interface Job { name: string; at?: Date; level?: Level; size?: bigint; retry?: { count: number } }
  interface Tree { n: number; kids?: Tree[] }
  type Figure = { kind: "circle"; radius: number } | { kind: "box"; side: number };
  ${Object.keys(TABLES)
    .map((type, index) => `export function f${index}(value: ${type}) {}`)
    .join("\n")}
`);

describe.each(Object.entries(TABLES).map(([type, rows], index) => ({ type, rows, name: `f${index}` })))(
  "$type",
  ({ rows, name }) => {
    test.each(rows)("%j", (word, expected) => {
      const outcome = bind(name, "--", word);
      if (expected?.refused) expect(outcome).toContain(expected.refused);
      else expect(outcome).toStrictEqual([expected]);
    });
  },
);
