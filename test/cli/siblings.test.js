// A module's first call borrows from the project's other modules, and must give what it would have without them.
import { expect, test } from "vitest";
import { BIN, printed, project } from "../support/shell.js";

test("a module's first call starts no tsx for files that another module has loaded", async () => {
  const { sh } = project(
    {
      "tsconfig.json": {},
      "a.ts": 'export { f } from "./b";',
      "b.ts": 'import v from "v";\nexport const f = (): number => v;',
      "node_modules/v/index.js": "module.exports = 1;",
      "trace.cjs": `const hasTsx = () => Object.keys(require.cache).some((file) => file.includes("/tsx/"));
        process.on("exit", () => console.error(hasTsx()));
        require(${JSON.stringify(BIN)});`,
    },
    {},
  );
  expect(await sh("node trace.cjs a.ts f 2>&1; node trace.cjs b.ts f 2>&1")).toEqual(
    printed("1", "true", "1", "false"),
  );
});

test.each([{ type: "module" }, {}])("in a package %j, nothing is borrowed from before an edit", async (manifest) => {
  const service = `import type { V } from "./v.js";
    import { mark } from "./mark.js";
    const seen: Function[] = [];
    Object.assign(Reflect, { metadata: (key, value) => () => void (key === "design:type" && seen.push(value)) });
    class Row { @((() => {}) as any) field: V }
    export const f = (v: V) => [typeof v, seen[0].name, mark].join(" ");`;
  const names = ["a", "b", "c"];
  const { sh, write } = project(
    {
      "tsconfig.json": { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
      "callfn.setup.ts": `${names.map((name) => `import "./${name}.js";`).join("\n")}\nexport function setup() {}`,
      ...Object.fromEntries(names.map((name) => [`${name}.ts`, 'export { f } from "./service.js";'])),
      "service.ts": service,
      "v.ts": "export type V = number;",
      "mark.ts": 'export const mark = "old";',
    },
    manifest,
  );
  expect(await sh("callfn a.ts f 1; callfn b.ts f 1")).toEqual(printed("number Number old", "number Number old"));
  write({ "v.ts": "export type V = string;", "mark.ts": 'export const mark = "new";' });
  expect(await sh("callfn c.ts f 1; callfn b.ts f 1")).toEqual(printed("string String new", "string String new"));
});

test("modules of two referenced projects keep their own options", async () => {
  const part = (name) => ({
    compilerOptions: { composite: true, paths: { v: [`./${name}-v.ts`] } },
    files: [`${name}.ts`],
  });
  const { sh } = project(
    {
      "tsconfig.json": { files: [], references: [{ path: "./a.json" }, { path: "./b.json" }] },
      "a.json": part("a"),
      "b.json": part("b"),
      "a.ts": 'export { f } from "./lib/shared";',
      "b.ts": 'export { f } from "./lib/shared";',
      "lib/tsconfig.json": {},
      "lib/shared.ts": 'import { v } from "v";\nexport const f = () => v;',
      "a-v.ts": 'export const v = "a";',
      "b-v.ts": 'export const v = "b";',
    },
    {},
  );
  expect(await sh("callfn a.ts f; callfn b.ts f")).toEqual(printed("a", "b"));
});
