import { expect, onTestFinished, test } from "vitest";
import { openChecker } from "../../src/reflect/checker.ts";
import { reflected } from "../support/types.js";

const installed = (name, files) =>
  Object.fromEntries(
    Object.entries({ "package.json": { name, types: "index.d.ts" }, ...files }).map(([file, text]) => [
      `node_modules/${name}/${file}`,
      text,
    ]),
  );

const { bind, lookup, module } = reflected(
  `import type { App, Extra, Job, Route } from "server";
   interface Mine extends Job { mine?: string }
   export const run = (job: Job) => {};
   export const patch = (job: Partial<Mine>) => {};
   type Patch = Partial<Job>;
   export const renamed = (job: Patch) => {};
   export const extra = (extra: Extra) => {};
   export const owner = (owner: Route["owner"]) => {};
   export const upload = (file: Uploads.File) => {};
   export const legacy = (id: LegacyId) => {};
   export const tenant = (tenant: Tenant) => {};
   export const missing = (value: Nowhere) => {};
   export const plain = (options: { n: number }) => {};
   export declare const app: App;`,
  {
    files: {
      "tsconfig.json": {},
      "main.ts": `import {
          plugin, // it's the one
        } from "plugin"; /* and */ import "uploads/global";
        // import "unused";
        /* import "unused"; */`,
      "tenants.ts": "export {}; declare global { interface Tenant { code: string } }",
      ...installed("server", {
        "index.d.ts": `export interface Job { id: number }
          export interface Extra {} export interface Route { path: string } export interface App { close(): void }`,
      }),
      ...installed("plugin", {
        "index.d.ts": 'import "./adds.js";\nexport default function plugin(): void;',
        "adds.d.ts": `import "server";
          declare module "server" {
            interface Job { due?: Date } interface Extra { code: string } interface Route { owner: { id: bigint } }
            interface App { sign(n: number): string }
          }`,
      }),
      ...installed("uploads", {
        "global.d.ts": "export {};\ndeclare global { namespace Uploads { interface File { size: number } } }",
      }),
      ...installed("unused", {
        "index.d.ts": 'import "server";\ndeclare module "server" { interface Job { never: 1 } }',
      }),
      ...installed("@types/legacy", { "index.d.ts": "type LegacyId = bigint;" }),
    },
  },
);

test.each([
  ["run --id 1 --due 2024-03-01", { id: 1, due: new Date("2024-03-01") }],
  ["patch --due 2024-03-01", { due: new Date("2024-03-01") }],
  ["renamed --due 2024-03-01", { due: new Date("2024-03-01") }],
  ["extra --code 5", { code: "5" }],
  ["owner --id 5", { id: 5n }],
  ["upload --size 5", { size: 5 }],
  ["legacy 5", 5n],
  ["tenant --code 5", { code: "5" }],
  ["app.sign 5", 5],
])("%s", (line, value) => expect(bind(...line.split(" "))).toEqual([value]));

test("a type that nothing declares stays unresolved", () =>
  expect(lookup("missing").target.signatures[0].parameters[0].shape.kind).toBe("unresolved"));

test("only an answer that they could change depends on the other files", () => {
  const checker = openChecker([module]);
  onTestFinished(() => checker.close());
  const dependsOnMain = (name) =>
    Object.keys(checker.answer("lookup", [0, name, {}]).stamps).some((path) => path.endsWith("main.ts"));
  expect([dependsOnMain("run"), dependsOnMain("plain")]).toEqual([true, false]);
});
