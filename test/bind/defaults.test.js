// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are source code
import { expect, test } from "vitest";
import { literalDefault } from "../../src/bind/defaults.ts";
import { reflected } from "../support/types.js";

/** What follows a parameter's name, and its default's value where that is a literal. */
const DEFAULTS = [
  [`= "a // b, ]"`, "a // b, ]"],
  [String.raw`= 'it\'s\n\x41\u0042\u{1F600}'`, "it's\nAB😀"],
  ["= `a\\${b}`", "a${b}"],
  ['= ""', ""],
  ["= -1_000.5e-1", -100.05],
  ["= -0xff", -255],
  ["= 0", 0],
  ["= -Infinity", -Infinity],
  [": unknown = -5n", -5n],
  ["= false", false],
  [": string | null = null", null],
  ["= Level.High", 1],
  [": Level[] = [Level.High, Level.Low,]", [1, 0]],
  [": string[] = []", []],
  [": { a?: number } = {}", {}],
  ["= { a: [1, 2], /* why */ 'b c': { d: 'x' as const } } as const", { a: [1, 2], "b c": { d: "x" } }],
  ["= `a${limit}`"],
  ["= limit"],
  ["= 1 -2"],
  ["= 60 * 1000"],
  ['= "a" + "b"'],
  ['= "a".length'],
  ["= limit ? 1 : 2"],
  [": Level = -Level.High"],
  ["= { limit }"],
  ["= [...[1]]"],
  ["= [1][0]"],
  ["= new Date()"],
  [": number"],
];

const { lookup } = reflected(`
  enum Level { Low, High }
  const limit = 5;
  ${DEFAULTS.map(([source], index) => `export function f${index}(value ${source}) {}`).join("\n")}
  interface Options {
    /** @default 1 */ claimed?: number;
    /** @default 2 */ both?: number;
    written?: number;
  }
  export function fields({ claimed, both = 2, written = 3 }: Options) {}
`);
const parameterOf = (name) => lookup(name).target.signatures[0].parameters[0];

test.each(DEFAULTS.map(([source, value], index) => [source, value, index]))("value %s", (_, value, index) => {
  expect(literalDefault(parameterOf(`f${index}`))).toEqual(value === undefined ? undefined : { value });
});

test("a default that only JSDoc claims is not trusted", () => {
  expect(parameterOf("fields").shape.fields.map(literalDefault)).toEqual([undefined, { value: 2 }, { value: 3 }]);
});
