import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { moduleAt } from "../../src/project/module.ts";
import { openChecker } from "../../src/reflect/checker.ts";
import { makeFolder } from "../support/folder.js";

const folder = makeFolder({
  "package.json": { type: "module" },
  "m.ts": `interface Observable<T> { subscribe(observer?: Partial<{ next(value: T): void }> | ((value: T) => void)): void }
    interface Query<T> { execute(): Promise<T>; compile(): string }
    interface Effect<T> { "~effect/Effect": {}; [Symbol.iterator](): Iterator<Effect<T>, T> }
    export const double = (n: number) => n * 2;
    export const open = (unwrap: (key: string) => string) => unwrap("k");
    export declare const numbers: Observable<number>, words: Observable<string>, list: string[], page: { rows: number[] };
    export declare const ids: Query<number[]>, names: Query<string[]>, found: Effect<number[]>, named: Effect<string[]>;`,
  "hook.ts": "export const unwrap = async (outcome: Promise<any>) => outcome;",
  "provider.ts": "export const unwrap = () => (key: string) => key;",
  "built.ts": "export const kms = { id: 1 }; export const unwrap = (from: { id: number }) => (key: string) => key;",
  "either.ts": "declare const make: () => (value: any) => any; export const unwrap = make();",
});
const at = (name) => moduleAt(join(folder, name), name, "file", {});
const checkers = new Map();
afterAll(() => {
  for (const checker of checkers.values()) checker.close();
});

function ask(setup, question, ...args) {
  if (!checkers.has(setup)) checkers.set(setup, openChecker([at("m.ts"), { ...at(setup), isSetup: true }]));
  return checkers.get(setup).answer(question, args).value;
}

test.each([
  ["provider.ts", "numbers", "fits"],
  ["provider.ts", "words", "mistyped"],
  ["provider.ts", "page", "not iterable"],
  ["hook.ts", "page", "fits"],
  ["hook.ts", "list", "mistyped"],
  ["hook.ts", "ids", "fits"],
  ["hook.ts", "names", "mistyped"],
  ["hook.ts", "found", "fits"],
  ["hook.ts", "named", "mistyped"],
])("with %s, the items of %s for a number: %s", (setup, source, kind) => {
  const receiver = { name: "double", overload: 0, parameter: 0, isList: false };
  expect(ask(setup, "items", receiver, 0, source, {}).kind).toBe(kind);
});

test.each([
  ["hook.ts", "double", true],
  ["provider.ts", "double", undefined],
  ["built.ts", "double", undefined],
  ["either.ts", "double", true],
  ["either.ts", "open", undefined],
])("the unwrap of %s gets the outcome of %s: %s", (setup, name, unwraps) => {
  expect(ask(setup, "lookup", 0, name, {}).target.unwraps).toBe(unwraps);
});
