import { join, relative } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { checkStamps } from "../../src/cache/stamps.ts";
import { moduleAt } from "../../src/project/module.ts";
import { openChecker } from "../../src/reflect/checker.ts";
import { makeFolder, writeFiles } from "../support/folder.js";

function open(files, entry = "m.ts", tsconfig = undefined) {
  const folder = makeFolder({ [entry]: "export const f = () => 1;", ...files });
  const at = (name) => join(folder, name);
  const checker = openChecker([moduleAt(at(entry), entry, "file", { tsconfig: tsconfig && at(tsconfig) })]);
  onTestFinished(checker.close);
  return {
    at,
    ask: (name, ...args) => checker.answer(name, args),
    names: (byPath) =>
      Object.keys(byPath)
        .map((path) => relative(folder, path))
        .sort(),
    holdsAfter({ stamps }, changes) {
      writeFiles(folder, changes);
      return checkStamps(stamps, new Map()) !== "void";
    },
  };
}

describe("what the loader is told of a tsconfig", () => {
  test("is only what it sets, and rests on no source file", () => {
    const { at, ask, names } = open({
      "base.json": { compilerOptions: { jsx: "preserve", target: "es2020", strict: false } },
      "tsconfig.json": { extends: "./base.json", compilerOptions: { baseUrl: "src", paths: { "@/*": ["lib/*"] } } },
      "b/jsconfig.json": { extends: "../base.json" },
      "c/tsconfig.json": {},
    });
    ask("lookup", 0, "f", {});
    const { value, stamps } = ask("config", at("tsconfig.json"));
    const inherited = { jsx: "preserve", strict: false, useDefineForClassFields: false };
    const paths = { "@/*": [at("src/lib/*")], "*": [at("src/*")] };
    expect(value).toStrictEqual({ usual: { ...inherited, paths }, referenced: [] });
    expect(names(stamps)).toEqual(["base.json", "tsconfig.json"]);
    const other = ask("config", at("b/jsconfig.json"));
    expect([other.value.usual, names(other.stamps)]).toStrictEqual([inherited, ["b/jsconfig.json", "base.json"]]);
    expect(ask("config", at("c/tsconfig.json")).value.usual).toStrictEqual({});
  });

  test("gives each referenced project its files, until there is a new one", () => {
    const { at, ask, holdsAfter } = open({
      "tsconfig.json": { files: [], references: [{ path: "./app.json" }] },
      "app.json": { include: ["src"], compilerOptions: { jsx: "react-jsx" } },
      "src/a.ts": "",
    });
    const answer = ask("config", at("tsconfig.json"));
    expect(answer.value).toEqual({
      usual: {},
      referenced: [{ files: [at("src/a.ts")], config: { jsx: "react-jsx" } }],
    });
    expect(holdsAfter(answer, { "src/a.ts": "export {};" })).toBe(true);
    expect(holdsAfter(answer, { "src/b.ts": "" })).toBe(false);
  });

  test("names the file that is broken", () => {
    const { at, ask } = open({ "b/tsconfig.json": "{ nope" });
    expect(() => ask("config", at("b/tsconfig.json"))).toThrow(/b\/tsconfig.json is not valid JSON/);
  });
});

test("decorated files are compiled with their metadata, scope by scope", () => {
  const entity = "const d = (..._: unknown[]) => {}; export class A { @d id!: number }";
  const { at, ask, names } = open({
    "tsconfig.json": { include: ["*.ts"], compilerOptions: { experimentalDecorators: true } },
    "m.ts": 'import "./a"; import "./other/c";',
    "a.ts": entity,
    "b.ts": entity,
    "outside/d.ts": entity,
    "other/tsconfig.json": { compilerOptions: { emitDecoratorMetadata: true } },
    "other/c.ts": entity,
  });
  const emit = (scope, tsconfig = "tsconfig.json") => ask("emit", at(tsconfig), "commonjs", scope).value;
  expect(names(emit("imported"))).toEqual(["a.ts"]);
  expect(names(emit("project"))).toEqual(["a.ts", "b.ts"]);
  expect(names(emit({ file: at("outside/d.ts") }))).toEqual(["outside/d.ts"]);
  expect(emit("imported", "other/tsconfig.json")).toEqual({
    [at("other/c.ts")]: expect.stringMatching(/exports\.A.*"design:type", Number.*sourceMappingURL=data/s),
  });
});
