import { basename, join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { stampOf } from "../../src/cache/stamps.ts";
import { moduleAt } from "../../src/project/module.ts";
import { startCompiler } from "../../src/reflect/compiler/compiler.ts";
import { openSession } from "../../src/reflect/compiler/session.ts";
import { lookup } from "../../src/reflect/exports/lookup.ts";
import { classRefOf } from "../../src/reflect/types/class-ref.ts";
import { makeFolder } from "../support/folder.js";

const source = `
  import type { Far } from "./far.js";
  import type Main from "./far.js";
  import type { Id, Types } from "dual";
  import type { MIMEType } from "node:util";
  export class Near {}
  class Hidden {}
  export declare const near: Near, hidden: Hidden, far: Far, main: Main, id: Id, key: Types.Key;
  export declare const mime: MIMEType, day: Temporal.PlainDate;`;

const folder = makeFolder({
  "package.json": { type: "module" },
  "m.ts": source,
  "m.cts": source,
  "far.ts": "class Inner {} export { Inner as Far }; export default class Main {}",
  "node_modules/dual/package.json": { exports: { types: "./i.d.ts", import: "./i.mjs", require: "./i.cjs" } },
  "node_modules/dual/i.d.ts": "export class Id {} export namespace Types { class Key {} }",
  "node_modules/dual/i.mjs": "",
  "node_modules/dual/i.cjs": "",
});
const compiler = startCompiler({ stampOf, conditions: [] });
afterAll(() => compiler.api.close());
const sessions = {};

test.each([
  ["m.ts", "near", "m.ts Near"],
  ["m.ts", "hidden", undefined],
  ["m.ts", "far", "far.ts Far"],
  ["m.ts", "main", "far.ts default"],
  ["m.ts", "id", "i.mjs Id"],
  ["m.cts", "id", "i.cjs Id"],
  ["m.ts", "key", "i.mjs Types.Key"],
  ["m.ts", "mime", "node:util MIMEType"],
  ["m.ts", "day", "globalThis Temporal.PlainDate"],
])("in %s, the class of %s is at %s", (file, name, expected) => {
  sessions[file] ??= openSession(compiler, [moduleAt(join(folder, file), file, "file", {})], { packages: "all" });
  const ref = classRefOf(sessions[file], lookup(sessions[file], 0, name, {}).type);
  expect(ref && `${basename(ref.module.path)} ${ref.steps.map(({ key }) => key).join(".")}`).toBe(expected);
});
