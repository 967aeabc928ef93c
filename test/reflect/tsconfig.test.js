import { rmSync, symlinkSync } from "node:fs";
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
    typeOf: (name) => checker.answer("lookup", [0, name, {}]).value.target.signatures[0].parameters[0].shape.kind,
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
  const filesIn = (scope, tsconfig) => (scope.file ? [scope.file] : ask("decorated", at(tsconfig), scope).value);
  const emit = (scope, tsconfig = "tsconfig.json") =>
    ask("emit", at(tsconfig), "commonjs", filesIn(scope, tsconfig)).value;
  expect(names(emit("imported"))).toEqual(["a.ts"]);
  expect(names(emit("project"))).toEqual(["a.ts", "b.ts"]);
  expect(names(emit({ file: at("outside/d.ts") }))).toEqual(["outside/d.ts"]);
  expect(emit("imported", "other/tsconfig.json")).toEqual({
    [at("other/c.ts")]: expect.stringMatching(/exports\.A.*"design:type", Number.*sourceMappingURL=data/s),
  });
});

describe("types follow each file's own tsconfig", () => {
  const aliased = { compilerOptions: { paths: { "@/*": ["./*"] } } };
  const taking = (name, from) => `import type { Id } from "${from}"; export const ${name} = (id: Id) => id;`;
  const workspace = {
    "site/tsconfig.json": aliased,
    "site/m.ts": `${taking("site", "@/id")} export * from "../core/a"; export * from "../core/b"; export * from "../core/c"; export * from "../plain/d";`,
    "site/id.ts": "export type Id = number;",
    "site/flag.ts": "export type Id = boolean;",
    "core/jsconfig.json": aliased,
    "core/id.ts": "export type Id = string;",
    "core/a.ts": taking("core", "@/id"),
    "core/b.ts": taking("borrowed", "@/flag"),
    "core/c.ts": taking("lost", "@/nowhere"),
    "plain/tsconfig.json": {},
    "plain/d.ts": taking("unset", "@/id"),
  };

  test("and the entry's where that has no answer", () => {
    const { typeOf } = open(workspace, "site/m.ts");
    const kinds = ["site", "core", "borrowed", "lost", "unset"].map(typeOf);
    expect(kinds).toEqual(["number", "string", "boolean", "unresolved", "number"]);
  });

  test("unless one is given for all", () => {
    expect(open(workspace, "site/m.ts", "site/tsconfig.json").typeOf("core")).toBe("number");
  });

  test("among referenced projects", () => {
    const part = (name) => ({ include: [name], compilerOptions: { paths: { "@/*": [`./${name}/*`] } } });
    const { "site/tsconfig.json": _site, "core/jsconfig.json": _core, ...sources } = workspace;
    const solution = { files: [], references: [{ path: "./core.json" }, { path: "./site.json" }] };
    const files = { ...sources, "tsconfig.json": solution, "site.json": part("site"), "core.json": part("core") };
    expect(["site", "core"].map(open(files, "site/m.ts").typeOf)).toEqual(["number", "string"]);
  });

  test("in decorator metadata", () => {
    const entity = 'import type { Id } from "@/id"; export class A { @((..._: unknown[]) => {}) id!: Id }';
    const decorating = { compilerOptions: { ...aliased.compilerOptions, experimentalDecorators: true } };
    const { at, ask } = open({ ...workspace, "core/tsconfig.json": decorating, "core/e.ts": entity }, "site/m.ts");
    const { value } = ask("emit", at("core/tsconfig.json"), "module", [at("core/e.ts")]);
    expect(value[at("core/e.ts")]).toContain('"design:type", String');
  });

  test("with its rootDirs", () => {
    const { typeOf } = open({
      "tsconfig.json": { compilerOptions: { rootDirs: [".", "./.generated"] } },
      "m.ts": taking("f", "./$types"),
      ".generated/$types.d.ts": "export type Id = number;",
    });
    expect(typeOf("f")).toBe("number");
  });
});

describe("an answer", () => {
  const files = {
    "app/tsconfig.json": { include: ["src", "types"] },
    "app/src/m.ts": 'import "./deep/a"; import "../../lib/src/b"; import "p"; export const f = (a: Element) => a;',
    "app/src/deep/a.ts": "",
    "lib/src/b.ts": "",
    "node_modules/p/index.d.ts": 'import "./more";',
    "node_modules/@types/node/package.json": { types: "index.d.ts" },
    "node_modules/@types/node/index.d.ts": "",
  };

  test.each([
    ["app/src/deep/new.d.ts", false],
    ["app/types/later/new.d.ts", false],
    ["app/src/deep/tsconfig.json", false],
    ["lib/jsconfig.json", false],
    ["node_modules/p/more.d.ts", false],
    ["node_modules/@types/node/index.d.ts", false],
    ["app/src/unrelated.json", true],
    ["app/out.json", true],
  ])("after %s is written, holds: %s", (name, holds) => {
    const { ask, holdsAfter } = open(files, "app/src/m.ts");
    expect(holdsAfter(ask("lookup", 0, "f", {}), { [name]: "{}" })).toBe(holds);
  });

  test.each(["app/src/new.ts", "app/src/other.ts"])("with an unresolved type is void once %s is written", (name) => {
    const unresolved = { "app/src/m.ts": "export const f = (a: Unknown) => a;", "app/src/other.ts": "" };
    const { ask, holdsAfter } = open({ ...files, ...unresolved }, "app/src/m.ts");
    expect(holdsAfter(ask("lookup", 0, "f", {}), { [name]: 'import "plugin";' })).toBe(false);
  });

  test("is void once a link is switched", () => {
    const { at, ask, holdsAfter } = open({ "m.ts": 'export * from "./now/f";', "a/f.ts": "", "b/f.ts": "" });
    symlinkSync(at("a"), at("now"));
    const answer = ask("lookup", 0, "f", {});
    rmSync(at("now"));
    symlinkSync(at("b"), at("now"));
    expect(holdsAfter(answer, {})).toBe(false);
  });
});
