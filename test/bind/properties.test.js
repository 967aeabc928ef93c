import fc from "fast-check";
import { expect, test } from "vitest";
import { Refusal } from "../../src/bind/given.ts";
import { BadJson, parseJson } from "../../src/bind/json.ts";
import { describeProblem } from "../../src/output/errors/problems.ts";
import { bareText } from "../../src/output/results/bare-text.ts";
import { toJson } from "../../src/output/results/to-json.ts";
import { anyShape, conforms, seeded, valuesOf } from "../support/arbitraries.js";
import { binderFor, outcomeOf } from "../support/types.js";

test("any string reaches a string parameter unchanged", () => {
  const parameters = [{ name: "text", shape: { kind: "string" } }];
  const property = fc.property(fc.string({ unit: "binary" }), (text) => {
    expect(binderFor(parameters, ["--", text]).bind().args).toEqual([text]);
    expect(binderFor(parameters, [`--text=${text}`]).bind().args).toEqual([text]);
  });
  fc.assert(property, seeded());
});

test("any value survives being written as a word and converted", () => {
  const cases = anyShape.chain((shape) => fc.tuple(fc.constant(shape), valuesOf(shape)));
  const property = fc.property(cases, ([shape, value]) => {
    const call = binderFor([{ name: "value", shape }], ["--", bareText(value) ?? toJson(value)]).bind();
    expect(outcomeOf(call)).toEqual([value]);
  });
  fc.assert(property, seeded(1000));
});

test("any words give values of the declared types or a usage error", () => {
  const likely = fc.constantFrom(
    "--a",
    "--b",
    "--no-a",
    "--a.x",
    "--b=1",
    "--",
    "1",
    "1,2",
    "true",
    "null",
    "[]",
    "{}",
    "2024-03-01",
    "a:b",
  );
  const words = fc.array(fc.oneof({ weight: 3, arbitrary: likely }, fc.string(), fc.json({ maxDepth: 2 })), {
    maxLength: 4,
  });
  let accepted = 0;
  const property = fc.property(anyShape, anyShape, words, (a, b, given) => {
    const call = binderFor(
      [
        { name: "a", shape: a },
        { name: "b", shape: b, optional: true },
      ],
      given,
    ).bind();
    if (call instanceof Refusal)
      return call.problems.length > 0 && call.problems.every((one) => describeProblem(one) !== "");
    accepted++;
    return conforms(call.args[0], a) && (call.args.length < 2 || conforms(call.args[1], b));
  });
  fc.assert(property, seeded(3000));
  expect(accepted).toBeGreaterThan(50);
});

test("any text is JSON or a stated reason why not", () => {
  const text = fc.string({ unit: fc.constantFrom(..."[]{}\",:'\\/*\n\r 01e-.xau") });
  fc.assert(
    fc.property(text, (given) => {
      const value = parseJson(given);
      return value !== undefined && (!(value instanceof BadJson) || value.reason !== "");
    }),
    seeded(2000),
  );
});

test("a string that is cut off after a backslash is refused, not looped over", () => {
  expect(parseJson('["a\\')).toBeInstanceOf(BadJson);
});

test("nesting is limited to 256 levels", () => {
  const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
  expect(parseJson(nested(256))).toBeInstanceOf(Array);
  expect(parseJson(nested(257)).reason).toContain("256");
  expect(parseJson(JSON.stringify("[".repeat(300)))).toHaveLength(300);
});
