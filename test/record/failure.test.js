import { expect, test } from "vitest";
import { Conventions } from "../../src/bind/conventions.ts";
import { failureOf } from "../../src/record/failure.ts";
import { reflected } from "../support/types.js";

const { binder } = reflected(`
  export function copy(id: string, url?: string, blob?: Buffer, password?: string, user?: { apiKey: string }) {}
`);

test.each([
  ["the password within a shared URL", ["--url", "postgres://u:hunter%32@h/db"], {}],
  ["shared bytes", ["--blob", "hunter2"], {}],
  ["a row's value that is named like a secret", [], { password: "hunter2" }],
  ["such a field", [], { user: { apiKey: "hunter2" } }],
])("a stored failure lacks %s", (_what, words, given) => {
  const row = {
    kind: "value",
    value: { id: "row-1", ...given },
    origin: { file: "f", conventions: new Conventions() },
  };
  const call = binder("copy", words, { isForRows: true }).bind(row);
  expect(failureOf({ call }, new Error("hunter2 is refused for row-1"))).toBe("*** is refused for row-1");
});
