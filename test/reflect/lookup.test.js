import { describe, expect, test } from "vitest";
import { typeText } from "../../src/bind/describe.ts";
import { containsKind } from "../../src/model/shape.ts";
import { reflected } from "../support/types.js";

const { lookup, ask, bind } = reflected(
  `
  import { promisify } from "node:util";
  export function analyzeDataSet(id: number) {}
  export function getUser() {}
  export function get_user() {}
  function hidden() {}
  export interface OnlyAType {}
  export const config = { db: { port: 1 }, "a.b"(n: number) {} };
  export const table: Record<string, (n: number) => void> = { inc() {} };
  export const handlers = new Map<string, (at: Date) => void>();
  export namespace Geo.Circle { export const area = (r: number) => r; }
  abstract class Base { describe(prefix: string) {} protected guard() {} }
  export { Base };
  export class Account extends Base { static fee(n: number) {} private audit() {} #secret() {} }
  /** @alias db:reset */
  export const resetDatabase = () => {};
  export { twice as double } from "./other.js";
  export * as other from "./other.js";
  const logged = <A extends unknown[]>(fn: (...args: A) => void) => (...args: A) => fn(...args);
  export const wrapped = logged((count: number, label = "x") => {});
  function callback(name: string, done: (error: Error | null, n: number) => void) {}
  export const promised = promisify(callback);
  export const bound = ((a: number, b: Date) => {}).bind(null, 1);
  export const generic = <T extends { id: number }, K extends "a" | "b", U>(item: T, key: K, other: U) => {};
  interface URL { href: number }
  export const ownUrl = (url: URL) => {};
  export const page = (element: HTMLElement | number) => {};
  export const anyFunction: Function = () => {};
  export default function main(n: number) {}
  `,
  { files: { "other.ts": "export const twice = (n: bigint) => n;" } },
);

const parametersOf = ({ parameters }) =>
  parameters.map(({ name, optional, shape }) => `${name}${optional ? "?" : ""}: ${typeText(shape)}`).join(", ");

test.each([
  ["ANALYZE_data-set", "analyzeDataSet", "id: number"],
  ["getUser", "getUser", ""],
  ["config.a.b", "config.a.b", "n: number"],
  ["table.any.key", "table.any.key", "n: number"],
  ["handlers.clear", "handlers.clear", "at: date"],
  ["geo.circle.area", "Geo.Circle.area", "r: number"],
  ["Account.fee", "Account.fee", "n: number"],
  ["Account.describe", "Account.describe", "prefix: string"],
  ["db:reset", "resetDatabase", ""],
  ["double", "double", "n: bigint"],
  ["other.twice", "other.twice", "n: bigint"],
  ["main", "default", "n: number"],
  ["wrapped", "wrapped", "count: number, label?: string"],
  ["promised", "promised", "arg1: string"],
  ["bound", "bound", "b: date"],
  ["generic", "generic", "item: object, key: a|b, other: any"],
  ["ownUrl", "ownUrl", "url: URL"],
  ["page", "page", "element: number|HTMLElement"],
  ["anyFunction", "anyFunction", "args?: any[]"],
])("%s is %s(%s)", (written, name, parameters) => {
  const { target } = lookup(written);
  expect([target.name, parametersOf(target.signatures[0])]).toEqual([name, parameters]);
});

test.each([
  ["get-user", "ambiguous"],
  ["hidden", "unexported"],
  ["OnlyAType", "type-only"],
  ["Account.audit", "private"],
  ["Account.guard", "private"],
  ["Account.#secret", "unknown"],
  ["Base.describe", "unconstructable"],
  ["config.toString", "unknown"],
  ["getUser.call", "unknown"],
  ["table.__proto__", "forbidden"],
  ["Account.prototype.fee", "forbidden"],
])("%s is not reached: %s", (name, kind) => {
  expect(lookup(name).kind).toBe(kind);
});

test("--private reaches private members", () => {
  expect(lookup("Account.audit", { private: true }).target.steps.map(({ kind }) => kind)).toEqual([
    "member",
    "new",
    "member",
  ]);
});

test("a project's own type named URL is an object", () => {
  expect(bind("ownUrl", "--href", "1")).toEqual([{ href: 1 }]);
});

test("the listing has every export, and no private member", () => {
  const { functions, values } = ask("list", 0, "names", {});
  const names = [...functions, ...values].map(({ name }) => name);
  expect(names).toEqual(
    expect.arrayContaining([
      "table.inc",
      "handlers.<key>",
      "Geo.Circle.area",
      "Account.describe",
      "other.twice",
      "default",
    ]),
  );
  expect(names.filter((name) => /audit|guard|secret|hidden|OnlyAType/.test(name))).toEqual([]);
});

describe("JavaScript", () => {
  const { lookup: find } = reflected(
    `
    /** @typedef {{ id: number }} Row */
    /** @param {string} zip @param {Row} [row] */
    exports.documented = function (zip, row) {};
    exports.defaults = (count = 1, label = null, items = []) => {};
    exports.untyped = (a, b) => {};
    `,
    { name: "m.cjs" },
  );
  test.each([
    ["documented", "zip: string, row?: Row"],
    ["defaults", "count?: number, label?: any, items?: any[]"],
    ["untyped", "a?: any, b?: any"],
  ])("%s(%s)", (name, parameters) => {
    expect(parametersOf(find(name).target.signatures[0])).toBe(parameters);
  });
});

test("an endless type is read only so far, and further along the names that are asked for", () => {
  const { lookup: find } = reflected(`
    interface Deep<T> { value?: T; left?: Deep<[T]>; right?: Deep<{ t: T }> }
    export function f(deep: Deep<number>) {}
  `);
  const depthAlongLeft = (reach) => {
    let { shape } = find("f", reach).target.signatures[0].parameters[0];
    expect(containsKind([shape], "unread")).toBe(true);
    let depth = 0;
    for (; shape.kind === "object"; depth++) shape = shape.fields.find(({ name }) => name === "left").shape;
    return depth;
  };
  expect(depthAlongLeft({})).toBeLessThan(12);
  expect(depthAlongLeft({ follow: ["left"] })).toBeGreaterThan(50);
});

describe("a script's own entry point", () => {
  const entryCallIn = (code) =>
    reflected(`export function f() {}\nfunction main() {}\nexport default function run() {}\n${code}`).lookup("f")
      .target.entryCall;

  test.each([
    "await main();",
    "void main().catch(console.error);",
    "const result = f();",
    "try { run(); } catch {}",
    "(async () => { await main(); })();",
    "connect().then(main);",
  ])("%s runs it", (code) => {
    expect(entryCallIn(code)).toEqual({ line: 4, text: code });
  });

  test.each([
    "if (require.main === module) main();",
    "import.meta.main && main();",
    "const later = () => main(); program.action(() => f()); other.main();",
  ])("%s does not", (code) => {
    expect(entryCallIn(code)).toBeUndefined();
  });

  test.each([
    ["async function seed() {} seed().catch(console.error);", true],
    ["const run = async () => {}; try { await run(); } finally {}", true],
    ["run(); function run() {}; export {};", true],
    ["function run() {} run(); export function list() {}", false],
    ["function seed() {} seed(); export function list() {}", true],
    ["const seedDb = async () => {}; void seedDb().catch(console.error).finally(close); close();", true],
    ["async function runSeed() {} try { await runSeed(); } finally {} close();", true],
    ["function seedDatabase() {} (async () => { await seedDatabase(); })(); close();", true],
    ["function seed() {} const rows = seed(); use(seed()); seed().map(use); close();", false],
    ['import { seedDb } from "./db"; seedDb(); close();', false],
    ["function seed() {} if (process.env.SEED) seed();", false],
    ['import { run } from "node:test"; run();', false],
    ["const seed = traced(async () => {}); await seed(); close();", true],
    ["const seed = makeSeeder(); seed(1);", false],
    ["function run() {} app.run();", false],
  ])("a call of its own run or seed, in %s: %s", (code, isEntry) => {
    const { entryCall } = reflected(`export function f() {}\n${code}`).lookup("f").target;
    expect(entryCall).toEqual(isEntry ? { line: 2, text: code } : undefined);
  });
});
