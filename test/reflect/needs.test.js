// A lookup reads only the packages that its types lead to, and gives what the whole program would.
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { checkStamps } from "../../src/cache/stamps.ts";
import { moduleAt } from "../../src/project/module.ts";
import { openChecker } from "../../src/reflect/checker.ts";
import { makeFolder, writeFiles } from "../support/folder.js";

const PACKAGES = {
  "node_modules/ids/index.d.ts": `export type Id = number;
    export declare const enum Size { Big = 2 }
    export declare function Column(...args: unknown[]): PropertyDecorator;
    export type Hook = () => void;
    export type Later = Promise<void>;
    export declare const first: number;
    export declare function log(): void;
    export declare function wrap<A extends unknown[]>(f: (...args: A) => void): (...args: A) => void;
    export declare function passedOn(id: number): void;`,
  "node_modules/forms/index.d.ts": `import type { Id } from "ids";
    export type Form = { id: Id };
    export interface Options { size: number }
    export interface Registry {}`,
  "node_modules/plugin/index.d.ts": `import "forms";
    declare module "forms" { interface Options { added: boolean } }
    declare global { type Money = bigint }`,
  "node_modules/mailer/index.d.ts":
    "export declare class Mailer { private key; send(): string; list(): Promise<string[]> }",
};

const HEAD = `import { first, type Id, type Later, log, wrap } from "ids";
  import type { Form, Options, Registry } from "forms";
  import { Mailer } from "mailer";
  import * as all from "./barrel";
  import { type Own, type Renamed } from "./barrel";
  import "plugin";`;

/** A function, and the packages that are read for it. */
const CASES = [
  ["export function plain(id: number, own: Own) { log(); new Mailer().send(); }", ""],
  ["export const counted = (id: number) => { log(); return { id }; };", ""],
  ["export function promised(id: number): Promise<number> { return Promise.resolve(first); }", ""],
  ["export function typed(id: Id) { new Mailer(); }", "ids"],
  ["export function byDefault(id = first) {}", "ids"],
  ["export function renamed(id: Renamed) {}", "ids"],
  ["export function spaced(id: all.Renamed) {}", "ids"],
  ['export function inline(id: import("ids").Id) {}', "ids"],
  ["export function indirect(form: Form) {}", "forms ids"],
  ["export async function row(id: number) { const [one] = await new Mailer().list(); return one; }", ""],
  ["export function maybe(id: number) { if (id < 0) return null; return new Mailer().send(); }", ""],
  ["export const sent = () => new Mailer().send();", ""],
  ["const later = (): Later => null as never;\nexport const aliased = () => later();", ""],
  ["export const logged = () => log();", ""],
  ["export const wrapped = wrap((on: boolean) => {});", "ids"],
  ["const make = () => ({ id: first });\nexport function inferred(made: ReturnType<typeof make>) {}", "ids"],
  ["interface Mine extends Form { name: string }\nexport function extended(mine: Mine) {}", "forms ids"],
  [
    'declare module "forms" { interface Registry { a: 1; b: 2 } }\nexport function keyed(key: keyof Registry) {}',
    "forms ids",
  ],
  ["export function bytes(data: Buffer) {}", ""],
  ["export function supplied(mailer: Mailer, id: number) {}", "mailer"],
  ["export function augmented(options: Options) {}", "forms ids mailer plugin"],
  ["export function global(sum: Money) {}", "forms ids mailer plugin"],
];

const nameOf = (source) => /export (?:async )?(?:function|const) (\w+)/.exec(source)[1];
const folder = makeFolder({
  ...PACKAGES,
  "package.json": { type: "module" },
  "barrel.ts": 'export type { Id as Renamed } from "ids";\nexport type Own = { tags: string[] };',
  "setup.ts": 'import { Mailer } from "mailer";\nexport const mailer = () => new Mailer();',
  ...Object.fromEntries(CASES.map(([source]) => [`${nameOf(source)}.ts`, `${HEAD}\n${source}`])),
});
const moduleIn = (place, name) => moduleAt(join(place, name), name, "file", {});
const packagesIn = (stamps) =>
  ["forms", "ids", "mailer", "plugin"].filter((name) =>
    Object.keys(stamps).some((path) => path.endsWith(`/${name}/index.d.ts`)),
  );

const checkers = [];
afterAll(() => {
  for (const checker of checkers) checker.close();
});

test.each(CASES)("%s reads [%s]", (source, packages) => {
  const name = nameOf(source);
  const setup = name === "supplied" ? [{ ...moduleIn(folder, "setup.ts"), isSetup: true }] : [];
  const checker = openChecker([moduleIn(folder, `${name}.ts`), ...setup]);
  checkers.push(checker);
  const { value, stamps } = checker.answer("lookup", [0, name, {}]);
  const whole = checker.answer("list", [0, "types", {}]).value.functions.find((one) => one.name === name);
  const { signatures } = checker.answer("lookup", [0, name, { result: true }]).value.target;
  expect(signatures.map(({ isResultVague, ...rest }) => rest)).toEqual(whole.signatures);
  const [{ parameters, returnsNothing, isResultVague }] = value.target.signatures;
  expect(parameters).toEqual(whole.signatures[0].parameters);
  if (!isResultVague) expect(returnsNothing).toBe(whole.signatures[0].returnsNothing);
  expect(packagesIn(stamps).join(" ")).toBe(packages);
});

/** Asks a new checker after each change, as a new run would. Gives the answer, and how often packages have been read. */
function acrossEdits(files, names, ...question) {
  const place = makeFolder({ ...PACKAGES, ...files });
  const entries = new Map();
  let reads = 0;
  const holds = (entry) => entry && checkStamps(entry.stamps, new Map()) !== "void";
  const kept = {
    get: (key) => [entries.get(JSON.stringify(key))].find(holds),
    set: (key, entry) => ++reads && entries.set(JSON.stringify(key), entry),
  };
  return (changes) => {
    writeFiles(place, changes);
    const modules = names.map((name) => ({ ...moduleIn(place, name), isSetup: name === "setup.ts" || undefined }));
    const checker = openChecker(modules, undefined, kept);
    const { value } = checker.answer(...question);
    checker.close();
    return { value, reads };
  };
}

test("the setup file's providers are those of the whole program, also after an edit", () => {
  const source = `import type { Hook } from "ids";\nexport const around: Hook = () => {};`;
  const after = acrossEdits({ "m.ts": "", "setup.ts": source }, ["m.ts", "setup.ts"], "setup", []);
  expect(after({}).value.providers).toEqual([{ name: "around", parameters: [] }]);
  const more = `${source}\nexport const port = 80;`;
  expect(after({ "setup.ts": more }).value.providers[1]).toEqual({ name: "port", parameters: undefined });
  const typed = `import type { Hook } from "ids";\nexport const clock: Hook = () => {};`;
  expect(after({ "setup.ts": typed }).value.providers).toEqual([{ name: "clock", parameters: [] }]);
});

test("after an edit, the packages are read again only if the function's types may have changed", () => {
  const source = (type, body) => `import type { Id } from "ids";\nimport type { Own } from "./own";
    export function f(id: Id, own: ${type}) { ${body} }`;
  const files = { "m.ts": source("Own", ""), "own.ts": "export type Own = string;" };
  const ask = acrossEdits(files, ["m.ts"], "lookup", [0, "f", {}]);
  function after(changes) {
    const { value, reads } = ask(changes);
    const { signatures, entryCall } = value.target;
    return [reads, ...signatures[0].parameters.map(({ shape }) => shape.kind), entryCall?.line ?? ""].join(" ").trim();
  }
  expect(after({})).toBe("1 number string");
  expect(after({ "m.ts": `${source("Own", "console.log(id);")}\nexport const more = 1;` })).toBe("1 number string");
  expect(after({ "m.ts": `${source("Own", "")}\nf(1, "a");` })).toBe("1 number string 4");
  expect(after({ "m.ts": source("Own[]", "") })).toBe("2 number list");
  expect(after({ "m.ts": source("Own", ""), "own.ts": "export type Own = boolean;" })).toBe("3 number boolean");
  expect(after({ "node_modules/ids/index.d.ts": "export type Id = bigint;" })).toBe("4 bigint boolean");
});

test.each([
  [
    "@Column() name!: string; @Column() at!: Date; @Column(() => Other) others!: Other[]; @Column() own!: Own;",
    "Date",
    "",
  ],
  ["@Column() other!: Other; note(): void { const id: Id = 1; }", "Other", ""],
  ["@Column() id!: Id;", "Number", "ids"],
  ["@Column() id!: Renamed | null;", "Number", "ids"],
  ["@Column() id!: Mine;", "Number", "ids"],
  ["@Column() id!: Same<Id>;", "Object", "ids"],
  ["@Column() data!: Buffer;", "Buffer", "ids"],
  ["@Column(Size.Big) size!: number;", "2 /* Size.Big */", "ids"],
])("decorator metadata for %s has %s, and reads [%s]", (members, text, packages) => {
  const place = makeFolder({
    ...PACKAGES,
    "tsconfig.json": { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
    "barrel.ts": 'export type { Id as Renamed } from "ids";\nexport type Own = { tags: string[] };',
    "m.ts": `import { Column, type Id, Size } from "ids";
      import type { Own, Renamed } from "./barrel";
      type Mine = Id;
      type Same<T> = T;
      class Other { id!: number }
      export class Row { ${members} }`,
  });
  const checker = openChecker([moduleIn(place, "m.ts")]);
  checkers.push(checker);
  const { value, stamps } = checker.answer("emit", [join(place, "tsconfig.json"), "commonjs", [join(place, "m.ts")]]);
  const [code] = Object.values(value)[0].split("//#");
  expect(code.slice(code.indexOf("class Row"))).toContain(text);
  expect(code).not.toContain('!== "undefined"');
  expect(packagesIn(stamps).join(" ")).toBe(packages);
});
