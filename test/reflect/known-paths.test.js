import { join } from "node:path";
import { expect, test } from "vitest";
import { checkStamps, stampOf } from "../../src/cache/stamps.ts";
import { moduleAt } from "../../src/project/module.ts";
import { openChecker } from "../../src/reflect/checker.ts";
import { noteKnownPaths, stampsFrom } from "../../src/reflect/compiler/known-paths.ts";
import { makeFolder, writeFiles } from "../support/folder.js";

const surroundings = { stampOf, conditions: [] };

test.each([
  ['import "./a";\nlet x = 1;', 'import "./a";\nlet x = "two";', true],
  ["let x = 1;", "let y = 2;", true],
  ['import "./a";', 'import "./b";', false],
  ['// import "./a";', 'import "./a";', false],
  ['/*\nimport "./a";\n*/', '\nimport "./a";\n', false],
  ["let x;", 'let x: import(\n/* why */ "./a").A;', false],
  ["let x;", "let x = require(`./a`);", false],
  ["let x;", 'let x; export * from"./a"', false],
  ["let x;", 'let x; declare module "a" {}', false],
  ["let x;", '/// <reference path="a.d.ts" />\nlet x;', false],
])("the known paths of %j outlast the edit to %j: %s", (before, after, outlasts) => {
  const folder = makeFolder({ "m.ts": before });
  const path = join(folder, "m.ts");
  const known = noteKnownPaths({ [path]: stampOf(path) }, surroundings);
  writeFiles(folder, { "m.ts": after });
  expect(stampsFrom(known, surroundings)).toEqual(outlasts ? { [path]: stampOf(path) } : undefined);
});

test("an answer made from known paths is as new as any other, and rests on the same files", () => {
  const folder = makeFolder({
    "base.json": { compilerOptions: { paths: { "@/*": ["./first/*", "./second/*"] } } },
    "tsconfig.json": { extends: "./base.json" },
    "m.ts": 'import type { Id } from "@/id";\nexport const f = (id: Id) => id;',
    "second/id.ts": "export type Id = number;",
  });
  const taken = [];
  const holds = ({ stamps }) => checkStamps(stamps, new Map()) !== "void";
  const earlier = {
    knownPaths: () => taken.findLast(holds),
    keepKnownPaths: (known) => taken.push(known),
    siblingsKnownPaths: () => [],
  };
  function after(changes) {
    writeFiles(folder, changes);
    const checker = openChecker([moduleAt(join(folder, "m.ts"), "m.ts", "file", {})], surroundings, earlier);
    const { value, stamps } = checker.answer("lookup", [0, "f", {}]);
    const config = checker.answer("config", [join(folder, "tsconfig.json")]);
    checker.close();
    expect(config.stamps).toHaveProperty([join(folder, "base.json")]);
    return { kind: value.target.signatures[0].parameters[0].shape.kind, keys: Object.keys(stamps).sort() };
  }
  const { keys } = after({});
  expect(after({ "second/id.ts": "export type Id = string;" })).toEqual({ kind: "string", keys });
  expect(taken).toHaveLength(1);
  expect(after({ "first/id.ts": "export type Id = boolean;" }).kind).toBe("boolean");
  expect(taken).toHaveLength(2);
});
