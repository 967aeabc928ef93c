import { dirname, join, relative, resolve } from "node:path";
import { parse, stringify } from "flatted";
import { afterAll, describe, expect, test } from "vitest";
import { uncallableTasks } from "../../src/build/uncallable.ts";
import { shapesOfTarget } from "../../src/model/catalog.ts";
import { kebab, loosely } from "../../src/model/names.ts";
import { containsKind, shapesWithin } from "../../src/model/shape.ts";
import { moduleAt } from "../../src/project/module.ts";
import { openChecker } from "../../src/reflect/checker.ts";
import { storedAnswers, unpackSetup } from "../../src/reflect/stored/answers.ts";
import { packSetup, packTypes } from "../../src/reflect/stored/pack.ts";
import { makeFolder } from "../support/folder.js";

const folder = makeFolder({
  "package.json": { type: "module" },
  "node_modules/orm/package.json": { name: "orm", type: "module", main: "index.js" },
  "node_modules/orm/index.js": "",
  "node_modules/orm/index.d.ts": `
    export class Client { ${[..."abcdefgh"].map((name) => `${name}(): void;`).join(" ")} query(sql: string): void; label: string }
    export interface Migration { up(n: number): void }`,
  "money.ts": `export class Money { constructor(public text: string) {} }
    export const twice = (n: number) => n * 2;`,
  "names.ts": `
    import { Money } from "./money.js";
    import type { Migration } from "orm";
    export function analyzeDataSet(id: number, mode: "fast" | "exact" = "fast") {}
    export function getUser() {}
    export function get_user() {}
    function hidden() {}
    export interface OnlyAType {}
    export const config = { db: { port: 1 }, "a.b"(n: number) {} };
    export const table: Record<string, (n: number) => void> = { inc() {} };
    export const groups = new Map<string, { run(at: Date): void }>();
    export const anything: any = {};
    export namespace Geo.Circle { export const area = (r: number) => r; }
    export abstract class Base { describe(prefix: string) {} protected guard() {} }
    export class Account extends Base { constructor(id: string) { super(); } static fee(n: number) {} private audit() {} }
    export class Single { private constructor(n: number) {} run() {} }
    /** Empties it.
     * @alias db:reset
     * @confirm Sure? */
    export const resetDatabase = () => {};
    export * as money from "./money.js";
    export const migration: Migration = { up() {} };
    export function pay(amount: Money, space: typeof import("./money.js"), element?: HTMLElement) {}
    export function handle(context: { id: string; log(text: string): void }) {}
    export function up() {}
    const renamed: Record<string, () => void> = {};
    export { renamed as jobs };
    renamed.first();
    export default { up, down(steps: number) {}, size: 1 };`,
  "items.ts": `
    interface User { id: number; full_name?: string; address: { zip: string; geo: { lat: number } } }
    interface Order { id: string; total: number | null }
    export const users = async (): Promise<User[]> => [];
    export async function* orders(): AsyncGenerator<Order> {}
    export const mixed: (User | Order)[] = [];
    export const rows: Record<string, string>[] = [];
    export const loose: any[] = [];
    export const count = 3;
    export const double = (n: number) => n * 2;
    export class Db { query() {} }
    export const db = new Db();
    export function mend(user: User, ids: number[]) {}
    export function apply<T>(db: Db, step: (n: number) => number, each: (item: T) => T, text: string) {}`,
  "old.cjs": `
    /** @param {number} n */
    function up(n) {}
    const tools = { sweep(what) {} };
    module.exports = up;
    module.exports.up = up;
    module.exports.tools = tools;`,
  "table.ts": `export function up() {}
    const all: Record<string, () => void> = { up };
    export default all;`,
  "huge.ts": `import { Client } from "orm";
    type Wide = { [K in ${Array.from({ length: 700 }, (_, n) => `"k${n}"`).join(" | ")}]?: { inner: { [P in K]: number } } };
    export function search(where: Wide) {}
    export const db = new Client();
    export default db;`,
  "callfn.setup.ts": `import { Db, Mail } from "./services.js";
    export const db = () => new Db();
    export const mail = (key: symbol) => new Mail();`,
  "services.ts": `export class Db { query() {} } export class Mail { send() {} } export class Cache { get() {} }
    export class Row { save() {} }`,
  "tasks.ts": `import { Cache, Db, Mail, Row } from "./services.js";
    import type { Gone } from "gone";
    export function supplied(db: Db, id: number) {}
    export function faulty(mail: Mail) {}
    export function lacking(cache: Cache) {}
    export function optional(cache?: Cache) {}
    export function unknown(value: Gone) {}
    export const rows = (): Row[] => [];
    export function byItem(row: Row) {}
    export const half = (n: number) => n / 2;
    export function byName(step: (n: number) => number) {}
    export function inPart(context: { id: string; log(text: string): void }) {}
    export abstract class Job { run() {} }
    function main() {}
    main();`,
});

const checkers = [];
afterAll(() => {
  for (const checker of checkers) checker.close();
});

const throughStore = (value) => parse(stringify([value]))[0];
const mapping = (change) => (module) => (module.kind === "builtin" ? module : { ...module, path: change(module.path) });
const toBuild = mapping((path) => relative(folder, path));
const fromBuild = mapping((path) => resolve(folder, path));

/** A module as the checker answers for it, and as a build does. */
function both(name, hasSetup = false) {
  const module = moduleAt(join(folder, name), name, "file", {});
  const setup = { ...moduleAt(join(folder, "callfn.setup.ts"), "callfn.setup.ts", "file", {}), isSetup: true };
  const checker = openChecker(hasSetup ? [module, setup] : [module]);
  checkers.push(checker);
  const ask = (question, ...args) => throughStore(checker.answer(question, args).value);
  const packed = packTypes(ask("everything"), toBuild);
  const stored = storedAnswers([module, setup], () => packed.text, fromBuild);
  const own = storedAnswers([module], () => packed.text, fromBuild);
  const same = (question, ...args) =>
    expect(own[question](...args), `${question} ${JSON.stringify(args)}`).toEqual(ask(question, ...args));
  return { module, ask, stored, same, ...packed };
}

const REACHES = [{}, { private: true }, { partial: true }, { private: true, partial: true, follow: "all" }];

test.each([
  [
    "names.ts",
    `getuser hidden OnlyAType onlyatype nothing config.nothing config.db config.db.port config.constructor table.a.b table.
     groups.x groups.x.run groups.x.y anything.a anything.a.b.c jobs.first jobs.second Account.nothing down size default main`,
  ],
  ["old.cjs", "sweep tools.other tools.other.more up.more default.up nothing"],
  ["table.ts", "default.up default.other other"],
  ["tasks.ts", "main"],
])("a build finds every name of %s as the checker does", (name, more) => {
  const { ask, same, text, firstNames } = both(name, name === "tasks.ts");
  const { functions, values } = ask("list", 0, "names", { private: true });
  const listed = [...functions, ...values].flatMap((one) => [one.name, ...(one.aliases ?? [])]);
  expect(listed.length).toBeGreaterThan(1);
  for (const word of ["", ...listed, ...more.split(/\s+/)]) {
    for (const reach of REACHES) same("lookup", 0, word, reach);
    same("lookup", 0, kebab(word), {});
    same("task", word, {});
    if (ask("task", word, {})[0]) expect(firstNames).toContain(loosely(word.split(".")[0]));
  }
  same("task", name.split(".")[0], {});
  for (const detail of ["names", "types"]) for (const reach of REACHES.slice(0, 2)) same("listAll", detail, reach);
  expect(text).not.toContain(dirname(folder));
});

describe("exports and items as arguments", () => {
  const { ask, stored, same } = both("items.ts");
  const sources = ["users", "orders", "mixed", "rows", "loose", "count", "double", "db", "Db.query", "nothing"];

  test.each([{}, { partial: true }])("each export against each parameter, with %j", (reach) => {
    const shapes = shapesWithin(shapesOfTarget(ask("lookup", 0, "apply", reach).target));
    const ids = [...shapes].flatMap(({ id }) => id ?? []);
    expect(ids.length).toBeGreaterThan(2);
    for (const id of ids) for (const from of sources) same("fit", { module: 0, name: "apply" }, id, 0, from, reach);
  });

  test.each([
    { name: "mend", parameter: 0, isList: false },
    { name: "mend", parameter: 0, isList: false, mustBeOwn: true },
    { name: "mend", parameter: 1, isList: true },
    { name: "apply", parameter: 3, isList: false },
  ])("each source and field against %j", (to) => {
    for (const from of sources)
      for (const field of [undefined, "id", "Full Name", "total", "address.zip", "address.nothing", "nothing"])
        same("items", { ...to, overload: 0, field }, 0, from, {});
  });

  test("what would need the compiler is refused", () => {
    const to = { name: "mend", overload: 0, parameter: 1, isList: true };
    expect(() => stored.items({ ...to, field: "address.geo.lat" }, 0, "users", {})).toThrow(
      "no compiler to read the type of address.geo.lat in the items of users",
    );
    expect(() => stored.items(to, 1, "users", {})).toThrow("reach only the task's own module");
    expect(() => stored.fit({ module: 0, name: "apply" }, 0, 1, "db", {})).toThrow("Export db from items.ts too");
  });
});

test("a huge type is stored whole, and a package's members not at all", () => {
  const { stored, same } = both("huge.ts");
  const isWhole = (reach) => !containsKind(shapesOfTarget(stored.lookup(0, "search", reach).target), "unread");
  expect([{}, { follow: ["k1"] }].map(isWhole)).toEqual([false, true]);
  same("lookup", 0, "search", { follow: "all" });
  for (const word of ["query", "label", "db.query"]) same("task", word, {});
  for (const name of ["db.query", "db.query.more", "query"])
    expect(() => stored.lookup(0, name, {})).toThrow(`a build has no compiler to read the type of ${name}. Export`);
});

test("a build warns of the tasks that no command could call, and of no others", () => {
  const { module, ask, stored } = both("tasks.ts", true);
  const text = packSetup(ask("setup"), toBuild);
  const setup = unpackSetup(text, fromBuild);
  expect(text).not.toContain(folder);
  expect(setup).toEqual(ask("setup"));
  expect(uncallableTasks(module, stored, setup)).toEqual([
    expect.stringMatching(/^loading tasks.ts would run its own entry point \(line 15: main\(\);\).*--allow-main/),
    expect.stringMatching(/^faulty in tasks.ts can't be called: mail in callfn.setup.ts: missing key/),
    expect.stringMatching(/^lacking in tasks.ts can't be called: missing cache/),
    expect.stringMatching(/^unknown in tasks.ts can't be called: .* the import "gone" is missing/),
    expect.stringMatching(/Job.run needs an instance of Job/),
  ]);
});
