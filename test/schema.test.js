import Ajv from "ajv/dist/2020.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Conventions } from "../src/bind/conventions.ts";
import { listingAsJson, schemaOf } from "../src/cli/help/schema.ts";
import { toJson } from "../src/output/results/to-json.ts";
import { anyShape, seeded, valuesOf } from "./support/arbitraries.js";
import { binderFor, outcomeOf, reflected, signatureOf } from "./support/types.js";

const ajv = new Ajv({ strictTuples: false });
const asArgs = (value) => ({
  kind: "args",
  value,
  origin: { file: "f", conventions: new Conventions(), trusted: true },
});

const { ask, binder } = reflected(`
  interface Tree { n: number; kids?: Tree[] }
  type Json = string | number | Json[] | { [key: string]: Json };
  enum Level { Low, High }
  /**
   * Deletes rows.
   * @param days how old
   */
  export async function purge(days: number, mode: "soft" | "hard" = "soft", level = Level.High, signal?: AbortSignal) { return 1; }
  export function tree(n: Tree, json?: Json) {}
  export function area(side: number): void;
  export function area(name: string, ...more: Date[]): void;
  export function area() {}
  export function keyed(scores: Map<Level, [number, string?]>) {}
`);
const functions = Object.fromEntries(
  listingAsJson(ask("list", 0, "types", {})).functions.map((one) => [one.name, one]),
);

test("a function is described in full", () => {
  expect(functions.purge).toEqual({
    name: "purge",
    description: "Deletes rows.",
    returns: "Promise<number>",
    parameters: {
      $schema: "https://json-schema.org/draft/2020-12/schema",
      type: "object",
      properties: {
        days: { type: "number", description: "how old" },
        mode: { enum: ["soft", "hard"], default: "soft" },
        level: { enum: [0, 1], default: 1 },
      },
      required: ["days"],
      additionalProperties: false,
    },
  });
});

test.each([
  ["tree", { n: { n: 1, kids: [{ n: 2, kids: [] }] }, json: { a: [[1, "x"]] } }, true],
  ["tree", { n: { n: 1, kids: [{ kids: [] }] } }, false],
  ["tree", { n: { n: 1 }, json: [[true]] }, false],
  ["area", { side: 1 }, true],
  ["area", { name: "x", more: ["2024-02-29"] }, true],
  ["area", { name: "x", more: ["2023-02-29"] }, false],
  ["keyed", { scores: { 1: [1] } }, true],
  ["keyed", { scores: { 2: [1] } }, false],
])("the schema of %s and --args agree on %j", (name, value, isValid) => {
  expect(ajv.validate(functions[name].parameters, value)).toBe(isValid);
  expect(Array.isArray(outcomeOf(binder(name).bind(asArgs(value))))).toBe(isValid);
});

test("what a schema allows, --args accepts; and it allows every value of the type", () => {
  let allowed = 0;
  const cases = anyShape.chain((shape) =>
    fc.tuple(fc.constant(shape), valuesOf(shape), fc.array(fc.jsonValue({ maxDepth: 2 }), { minLength: 10 })),
  );
  const property = fc.property(cases, fc.boolean(), ([shape, own, others], optional) => {
    const parameters = [{ name: "value", shape, optional }];
    const allows = ajv.compile(schemaOf([signatureOf(...parameters)]));
    const written = { value: JSON.parse(toJson(own)) };
    expect(allows(written)).toBe(true);
    for (const args of [written, {}, ...others.map((value) => ({ value }))].filter((one) => allows(one))) {
      allowed++;
      expect(outcomeOf(binderFor(parameters).bind(asArgs(args)))).toBeInstanceOf(Array);
    }
  });
  fc.assert(property, seeded(200));
  expect(allowed).toBeGreaterThan(400);
});
