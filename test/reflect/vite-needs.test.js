import { expect, test } from "vitest";
import { reflected } from "../support/types.js";

const files = {
  "tsconfig.json": { compilerOptions: { paths: { "@/*": ["./*"] } } },
  "env.ts": 'import { KEY } from "$env/static/private"; export const key = KEY; export type Key = string;',
  "plain.ts": "export const one = 1;",
  "schema.graphql.ts": "export const one = 1;",
  "ambient.d.ts": 'declare module "$env/static/private" { export const KEY: string; }',
  "node_modules/untyped/package.json": { name: "untyped" },
};
const needsOf = (source) => reflected(source, { files }).ask("plan").viteNeeds;

test.each([
  ['export { key } from "@/env";', "$env/static/private", "import"],
  ['export const f = () => import("virtual:routes");', "virtual:routes", "import"],
  ['import { Base } from "$lib/base"; export class A extends Base {}', "$lib/base", "import"],
  ['import text from "./plain.ts?raw"; export default text;', "./plain.ts?raw", "import"],
  ['import * as app from "./App.vue"; export { app };', "./App.vue", "import"],
  ['import "parts/count";', "parts/count", "alias"],
  ["export const f = () => import.meta.env?.MODE;", "import.meta.env", "meta"],
  ['export const all = import.meta.glob("./*.ts");', "import.meta.glob", "meta"],
])("needs Vite: %s", (source, text, kind) => {
  expect(needsOf(source)).toMatchObject([{ text, kind }]);
});

test.each([
  'import type { Key } from "./env"; export type { key } from "./env"; export const f = (key: Key) => key;',
  'import { Key } from "./env"; import { Page } from "$app/types"; export const f = (key: Key): Page => key;',
  'import "@/plain"; import "./schema.graphql"; import "untyped/deep"; import "node:fs"; import "./missing";',
  'import "server-only"; import "@/look.css"; export const f = () => import("optional-package");',
  '// import "$app/state"\nexport const text = "import.meta.env";',
])("needs nothing of Vite: %s", (source) => {
  expect(needsOf(source)).toEqual([]);
});
