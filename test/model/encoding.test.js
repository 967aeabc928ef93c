import { inspect } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Placeholder } from "../../src/model/call.ts";
import { decodeValue, digestForm, encodeValue, mapValue } from "../../src/model/encoding.ts";
import { seeded } from "../support/arbitraries.js";

const few = { maxLength: 3 };
const key = fc.oneof(fc.string(), fc.constantFrom("__proto__", "constructor", "1"));
const { value: anyValue } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(undefined, null, true, -0, NaN, Infinity, -Infinity, "\ud800", /a\/[/]\n/giu, ["date", "x"]),
    fc.oneof(fc.string(), fc.double(), fc.bigInt(), fc.date({ noInvalidDate: true })),
    fc.webUrl().map((text) => new URL(text)),
    fc.uint8Array().chain((bytes) => fc.constantFrom(bytes, Buffer.from(bytes), bytes.slice().buffer)),
    fc.constant(new Placeholder({ kind: "signal" })),
    fc.array(tie("value"), few),
    fc.array(tie("value"), few).map((items) => new Set(items)),
    fc.array(fc.tuple(tie("value"), tie("value")), few).map((pairs) => new Map(pairs)),
    fc.array(fc.tuple(key, tie("value")), few).map(Object.fromEntries),
  ),
}));

const same = (value) => value;
const shown = (value) => inspect(value, { depth: null });

test("a value comes back from JSON with its classes and its order", () => {
  const sent = (value) => decodeValue(JSON.parse(JSON.stringify(encodeValue(value, same))), same);
  fc.assert(
    fc.property(anyValue, (value) => shown(sent(value)) === shown(value)),
    seeded(1000),
  );
});

test("a copy is equal, and shares nothing that can be changed", () => {
  const objectsIn = (value) => {
    const found = [];
    mapValue(value, (object) => found.push(object) && object);
    return found.filter((object) => !(object instanceof Placeholder));
  };
  fc.assert(
    fc.property(anyValue, (value) => {
      const copy = mapValue(value, same);
      expect(shown(copy)).toBe(shown(value));
      expect(objectsIn(copy).some((object) => objectsIn(value).includes(object))).toBe(false);
    }),
    seeded(),
  );
});

test.each([
  [{}],
  [[]],
  [["constructor"]],
  [["need"]],
  [["list", {}]],
  [["object", ["a"]]],
  [["object", [1, 2]]],
  [["map", 1]],
  [["date", "soon"]],
  [["url", "/a"]],
  [["regexp", "(", ""]],
  [["bytes", "!", "Buffer"]],
  [["bytes", "", "Blob"]],
  [["bigint", ""]],
  [["number", "x"]],
])("%j is malformed", (data) => {
  expect(() => decodeValue(data, same)).toThrow();
});

test.each([
  [-0, "0"],
  [[undefined, 5n, NaN], '["list",["undefined"],["bigint","5"],["number","NaN"]]'],
  [new Map([[1, new Set(["a"])]]), '["map",["list",1,["set","a"]]]'],
  [
    { b: /a/i, s: new Placeholder({ kind: "signal" }), 10: null, 9: true },
    '["object",["10",null],["9",true],["b",["regexp","/a/i"]]]',
  ],
  [[new Date(0), new URL("a:b")], '["list",["date","1970-01-01T00:00:00.000Z"],["url","a:b"]]'],
  [[Buffer.from("a"), Uint8Array.of(97).buffer], '["list",["bytes","YQ=="],["bytes","YQ=="]]'],
])("a digest holds %o in its stored form", (value, form) => {
  expect(JSON.stringify(digestForm(value, () => undefined))).toBe(form);
});
