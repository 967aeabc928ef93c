import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { printed, project } from "../support/shell.js";

/** Runs each command twice: the second is answered from the cache, and often without tsx. */
function eachTwice(sh, rows) {
  test.each(rows)("%s", async (command, ...output) => {
    expect(await sh(`callfn ${command}`)).toEqual(printed(...output));
    expect(await sh(`callfn ${command}`)).toEqual(printed(...output));
  });
}

describe("members", () => {
  const { sh } = project({
    "m.ts": `export const counter = { step: 10, next(from: number) { return from + this.step; } };
      class Named { describe(prefix: string) { return prefix + " account"; } }
      export class Account extends Named {
        constructor(public balance = 0) { super(); }
        deposit(amount: number) { return (this.balance += amount); }
        private audit() { return "audited"; }
      }
      export const savings = new Account(100);
      export const handlers = new Map([["inc", (n: number) => n + 1]]);
      export const double = (n: number) => n * 2;
      export const shout = (text: string) => text;
      export const apply = (fn: (n: number) => number, to: number) => fn(to);
      export const mapAll = <T, U>(fn: (item: T) => U, items: T[]) => items.map(fn);
      export const topUp = (account: Account, amount: number) => account.deposit(amount);
      export function pick(by: (n: number) => number): string;
      export function pick(by: string): string;
      export function pick(by: unknown) { return typeof by; }
      export default { up: () => "up" };`,
    "other.ts": "export const negate = (n: number) => -n;",
  });

  test.each([
    ["m.ts counter.next 1", "11"],
    ["m.ts counter.step", "10"],
    ["m.ts Account.deposit 5 --new.balance 10", "15"],
    ["m.ts Account.describe my", "my account"],
    ["--private m.ts Account.audit", "audited"],
    ["--check m.ts Account.deposit 5 --new.balance 10", "new Account(10).deposit(5)"],
    ["m.ts handlers.inc 1", "2"],
    ["m.ts up", "up"],
    ["m.ts apply counter.next 4", "14"],
    ["m.ts apply ./other.ts#negate 4", "-4"],
    ["m.ts mapAll double 4", "8"],
    ["m.ts topUp savings 1", "101"],
    ["m.ts pick double", "function"],
    ["m.ts pick other", "string"],
  ])("%s", async (command, output) => {
    expect(await sh(`callfn ${command}`)).toEqual(printed(output));
  });

  test.each([
    ["m.ts handlers.icn 1", "Did you mean inc?"],
    ["m.ts counter.step 1", "surplus"],
    ["m.ts apply shout 4", "shout is (text: string) => string"],
    ["m.ts topUp double 1", "exported Account"],
  ])("%s is refused", async (command, message) => {
    expect(await sh(`callfn ${command}`)).toEqual({ stdout: "", stderr: expect.stringContaining(message), status: 2 });
  });
});

describe("kinds of module", () => {
  const { sh, cwd } = project(
    {
      "common.ts":
        'export const here = () => import.meta.dirname === __dirname;\nexport default (n: number) => n + 1;\nif (require.main === module) console.log("MAIN");',
      "await.ts":
        'import base from "./base";\nconst n = await Promise.resolve(base);\nexport const plus = (more: number) => n + more;',
      "meta.cts": "export const here = () => import.meta.dirname === __dirname;",
      "base.ts": "export default 40;",
      "assigned.cts": "function add(a: number, b: number) { return a + b; }\nexport = add;",
      "both.js":
        "module.exports = function add(a, b) { return a + b; };\n/** @param {string} a */\nmodule.exports.kind = (a) => typeof a;\nif (!module.parent) console.log('MAIN');",
      "compiled.js":
        'Object.defineProperty(exports, "__esModule", { value: true });\n/** @param {number} n */\nexports.default = (n) => n * 2;',
      "bundled.js":
        "var all = {}; var getters = { half: () => half };\nfor (const name in getters) all[name] = getters[name]();\nmodule.exports = Object.create(all);\nfunction half(n = 0) { return n / 2; }\n0 && (module.exports = { half });",
      "typed.mjs": "export const kind = (value) => typeof value;",
      "typed.d.mts": "export declare function kind(value: string): string;",
      "view.tsx": "const React = { createElement: (tag: string) => tag };\nexport const View = () => <b />;",
      "folder/index.ts": "export const inc = (n: number) => n + 1;",
      "my #1 é/m.mts": "export const name = () => import.meta.url.slice(-24);",
      "unguarded.ts": 'export const f = () => "called";\nfunction main() { console.error("MAIN"); }\nmain();',
      "node_modules/own/package.json": { type: "module", exports: { types: "./types.d.ts", default: "./index.js" } },
      "node_modules/own/index.js": "export const kind = (value) => typeof value;",
      "node_modules/own/types.d.ts": "export declare function kind(value: bigint): string;",
      "node_modules/bare/index.js": "module.exports = { kind: (value) => typeof value };",
      "node_modules/@types/bare/index.d.ts": "declare const bare: { kind(value: string): string };\nexport = bare;",
      "node_modules/untyped/index.js": 'module.exports = require("./inner");',
      "node_modules/untyped/inner.js": "exports.kind = (value) => typeof value;",
    },
    {},
  );
  symlinkSync(join(cwd, "folder/index.ts"), join(cwd, "link.ts"));

  eachTwice(sh, [
    ["common here", "true"],
    ["meta.cts here", "true"],
    ["common.ts default 1", "2"],
    ["await.ts plus 2", "42"],
    ["assigned.cts add 01 2", "3"],
    ["both.js kind 5", "string"],
    ["compiled.js default 4", "8"],
    ["bundled.js half 01", "0.5"],
    ["typed.mjs kind 5", "string"],
    ["view.tsx View", "b"],
    ["folder inc 1", "2"],
    ["link.ts inc 1", "2"],
    ["'my #1 é/m.mts' name", "my%20%231%20%C3%A9/m.mts"],
    ["own kind 5", "bigint"],
    ["bare kind 5", "string"],
    ["untyped kind 5", "number"],
    ["node:path posix.join 2024 01", "2024/01"],
  ]);

  test("a script's own main runs only with --allow-main", async () => {
    const { stderr, status } = await sh("callfn unguarded.ts f");
    expect(status).toBe(2);
    expect(stderr).toMatch(/3 \| main\(\);[\s\S]*require\.main === module[\s\S]*--allow-main/);
    expect(await sh("callfn --allow-main unguarded.ts f")).toEqual({ stdout: "called\n", stderr: "MAIN\n", status: 0 });
  });
});

describe("projects, from another folder", () => {
  const { sh } = project({
    "tsconfig.json": { compilerOptions: { paths: { "@lib/*": ["./nowhere/*"] } } },
    "old/package.json": {},
    "old/base.json":
      '{ // comment\n"compilerOptions": { "target": "es5", "baseUrl": "src", "paths": { "@lib/*": ["lib/*"] }, "gone": true, }, }',
    "old/tsconfig.json": {
      extends: "./base.json",
      compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true },
      include: ["src"],
    },
    "old/src/lib/zip.ts": 'export type Zip = string;\nexport const tag = "zip";',
    "old/src/size.ts": "export class Size {}",
    "old/src/globals.d.ts": "type Ambient = bigint;",
    "old/scripts/task.ts": `import { tag, Zip } from "@lib/zip";
      import { Size } from "size";
      export const ship = (zip: Zip, note: number | null, id: Ambient) => [tag, zip, note, typeof id].join();
      const seen: string[] = [];
      Reflect.metadata = (key, value) => () => { if (key === "design:paramtypes") seen.push(...value.map((type) => type.name)); };
      class Service { @(() => {}) run(size: Size, name: string | null) {} }
      export const metadata = () => seen.join();
      export const line = () => new Error().stack.split("\\n")[1].match(/task.ts:\\d+/)[0];`,
    "vite/package.json": { type: "module", imports: { "#db": { node: "./src/db.ts", default: "./src/none.ts" } } },
    "vite/tsconfig.json": { files: [], references: [{ path: "./tsconfig.app.json" }] },
    "vite/tsconfig.app.json": {
      compilerOptions: { jsx: "react-jsx", jsxImportSource: "tiny", paths: { "@/*": ["./src/*"] } },
      include: ["src"],
    },
    "vite/node_modules/tiny/jsx-runtime.js": "exports.jsx = (tag) => tag;",
    "vite/node_modules/tiny/package.json": { exports: { "./jsx-runtime": "./jsx-runtime.js" } },
    "vite/src/db.ts": "export type Id = string;\nexport const kind = (id: unknown) => typeof id;",
    "vite/src/view.tsx": `import type { Id } from "#db";
      import { kind } from "@/db";
      const twice = (method: () => string) => () => method() + method();
      export class Page { @twice render() { return <i />; } }
      export const find = (id: Id) => kind(id);`,
    "alias.json": { compilerOptions: { paths: { db: ["./vite/src/db.ts"] } } },
    "aliased.ts": 'export { kind } from "db";',
    "env.ts": "export const env = (...names: string[]) => names.map((name) => String(process.env[name]));",
    "pre.ts": 'process.env.C = process.env.A + "!";',
    "one.env": '\ufeffA="x y"\r\nB=file\r\nD=1\r\n',
    "two.env": "D=2",
  });

  eachTwice(sh, [
    ["old/scripts/task.ts ship 007 null 5", "zip,007,,bigint"],
    ["old/scripts/task.ts metadata", "Size,String"],
    ["old/scripts/task.ts line", "task.ts:8"],
    ["vite/src/view.tsx find 5", "string"],
    ["vite/src/view.tsx Page.render", "ii"],
    ["--tsconfig alias.json aliased.ts kind 5", "number"],
  ]);

  test("--dotenv and --import prepare the environment, and nothing else leaks into it", async () => {
    const command =
      "B=real callfn --dotenv one.env --dotenv two.env --import ./pre.ts env.ts env A B C D TSX_TSCONFIG_PATH";
    expect(await sh(command)).toEqual(printed("x y", "real", "x y!", "2", "undefined"));
  });
});

test("a field deep within a huge type is checked when an argument reaches it", async () => {
  const fields = Array.from({ length: 100 }, (_, n) => `f${n}?: number`).join(";");
  const levels = Array.from({ length: 12 }, (_, n) => `interface L${n} { ${fields}; next?: L${n + 1} }`).join("\n");
  const { sh } = project({
    "m.ts": `${levels}\ninterface L12 { at: Date }\nexport const f = (query: L0) => JSON.stringify(query).slice(-45);`,
  });
  const flag = `--query.${"next.".repeat(12)}at`;
  expect((await sh(`callfn m.ts f ${flag} 2024-03-01`)).stdout).toContain('{"at":"2024-03-01T00:00:00.000Z"}');
  expect(await sh(`callfn m.ts f ${flag} soon`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("expects a date"),
  });
});

describe("a JavaScript file with TypeScript beside it", () => {
  const { sh } = project({
    "package.json": { type: "module" },
    "tsconfig.json": { compilerOptions: { allowJs: true } },
    "m.js": 'export const f = () => "js";',
    "m.ts": 'export const f = () => "ts";',
  });
  eachTwice(sh, [["m.js f", "js"]]);
});
