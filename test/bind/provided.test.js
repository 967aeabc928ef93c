import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { createBinder } from "../../src/bind/binder.ts";
import { Conventions } from "../../src/bind/conventions.ts";
import { Refusal } from "../../src/bind/given.ts";
import { blankFor } from "../../src/bind/left-out.ts";
import { tellDoubts } from "../../src/bind/place.ts";
import { nearlySupplied, recordTwice } from "../../src/call/setup/arguments.ts";
import { Placeholder } from "../../src/model/call.ts";
import { mapValue } from "../../src/model/encoding.ts";
import { moduleAt } from "../../src/project/module.ts";
import { argumentsDigest } from "../../src/record/identity/digests.ts";
import { openChecker } from "../../src/reflect/checker.ts";
import { placeOfItems } from "../../src/run/sources/item-place.ts";
import { makeFolder } from "../support/folder.js";
import { outcomeOf } from "../support/types.js";

const folder = makeFolder({
  "package.json": { type: "module" },
  "m.ts": `export class User { constructor(public id: number) {} save() {} }
    export class Admin extends User { level = 1 }
    export class Order { constructor(public id: number) {} save() {} }
    export class Db { constructor(public port: number) {} run() {} }
    export declare const users: User[], admins: Admin[], orders: Order[], rows: { user_id: number; at: { day: string } }[];
    export declare function rename(input: { user: User; name: string }): void;
    export declare function greet(user: User, name: string): void;
    export declare function patch(user: User, data: { name: string }): void;
    export declare function store(user: User, cells: Record<string, number>): void;
    export declare function save(input: { db: Db; name: string }): void;
    export declare function count(db: Db, name: string): void;
    export declare function nested(ctx: { user: User }, name: string): void;
    export declare function ban(actor: User, target: User): void;
    export declare function follow(user: User, other: User): void;
    export declare function fields(input: { actor: User; target: User }): void;
    export declare function both(user: User, ctx: { user: User }): void;
    export declare function copy(from: Db, to: Db): void;
    export declare function notify(user: User, reason?: unknown): void;
    export declare function frozen(user: Readonly<User>, reason?: unknown): void;
    export declare function assign(user: User, to: { id: number }): void;
    export declare function bill(note: any, order: Order): void;
    export declare function refund(input: { order: Order }): void;
    export declare function touch(userId: number): void;
    export declare function near(DB?: Db, options?: { User?: User }, USER?: string): void;
    export declare function wipe(where: { id?: number }, options: { force?: boolean }): void;
    export declare function either(filter: { id?: number }, by: number): void;
    export declare function either(input: { id?: number }, by: string): void;
    export declare function loose(db: any): void;
    export declare function page(name: string, filters: { a: string }, size: number): void;
    export class Session { constructor(user: User) {} block(other: User) {} greet(user: User) {} }
    interface Locals {}
    export declare function visit(event: { track: () => void; mail: () => void }): void;
    export declare function hook(event: { id: string; locals: Locals; body: any; http: { db: Db; peer: { tls: {} } } }): void;`,
  "setup.ts": `import { Db, User } from "./m.ts";
    export const user = () => new User(1);
    export const db = new Db(1);
    export const mail = () => () => {};`,
});
const at = (name) => moduleAt(join(folder, name), name, "file", {});
const checker = openChecker([at("m.ts"), { ...at("setup.ts"), isSetup: true }]);
afterAll(() => checker.close());
const ask = (question, ...args) => checker.answer(question, args).value;

const binderOf = (name, words = [], reach = {}, settings = {}) =>
  createBinder(at("m.ts"), ask("lookup", 0, name, reach).target, words, settings);

/** The arguments, with each provider as its name, or why there are none. */
function bind(name, words, row, reach) {
  const warnings = [];
  const warn = (message) => warnings.push(message);
  const binder = binderOf(name, words, reach, { onDoubts: (doubts) => tellDoubts(doubts, warn), onSkipped: warn });
  const origin = { file: "rows", line: 2, conventions: new Conventions() };
  const call = binder.bind(
    row && { origin, ...(row.header ? { kind: "cells", ...row } : { kind: "value", value: row }) },
  );
  const shown = ({ need }) => (need.kind === "slot" ? blankFor(need) : `<${need.name ?? need.word}>`);
  const args = mapValue(outcomeOf(call), (value) => (value instanceof Placeholder ? shown(value) : value));
  return { call, args, warnings };
}

describe("a value for what the setup file supplies", () => {
  test.each([
    ["rename", [], { user: 2, name: "Bo" }],
    ["rename", [], { user: null, name: "Bo" }],
    ["rename", [], { header: ["User", "name"], cells: ["2", "Bo"] }],
    ["rename", [], { header: ["user.id", "name"], cells: ["2", "Bo"] }],
    ["rename", ['{"user":"bo","name":"Bo"}']],
    ["greet", [], { user: 2, name: "Bo" }],
    ["patch", [], { user: 2, name: "Bo" }],
    ["nested", [], { ctx: { user: 2 }, name: "Bo" }],
  ])("is refused for a record: %s %j %j", (name, words, row) => {
    expect(bind(name, words, row).args).toContain("is supplied by user");
  });

  test.each([
    ["save", [], { db: "x", name: "Bo" }, [{ db: "<db>", name: "Bo" }]],
    ["save", ['{"db":5,"name":"Bo"}'], undefined, [{ db: "<db>", name: "Bo" }]],
    ["count", [], { header: ["db", "name"], cells: ["x", "Bo"] }, ["<db>", "Bo"]],
  ])("is otherwise ignored, with one warning: %s %j %j", (name, words, row, args) => {
    expect(bind(name, words, row)).toMatchObject({ args, warnings: [expect.stringContaining("supplied by db")] });
  });

  test.each([
    ["greet", [], { header: ["user", "name"], cells: ["", "Bo"] }, ["<user>", "Bo"]],
    ["store", [], { user: 2 }, ["<user>", { user: 2 }]],
    ["save", ["--db", "replica"], { name: "Bo" }, [{ db: "<replica>", name: "Bo" }]],
  ])("is not an empty cell, another parameter's, or a flag: %s %j %j", (name, words, row, args) => {
    expect(bind(name, words, row)).toMatchObject({ args, warnings: [] });
  });
});

test("JSON for a supplied parameter's flag is refused in the provider's name", () => {
  expect(bind("loose", ["--db", '{"a":1}']).args).toMatch(/name of an export, .* supplied by db in the setup file/);
});

test.each(["ann --a x 2", "ann 2 --a x"])("a word that an object takes in %s is pointed to its flag", (line) => {
  expect(bind("page", line.split(" ")).args).toContain("If that is meant for <size>, write --size 2");
});

describe("a record", () => {
  test.each(["ban", "follow", "fields"])("doesn't fill two places of %s", (name) => {
    expect(bind(name, []).args).toContain("would get the same record, from user");
  });

  test.each([
    ["ban", ["--target", "bo"], ["<user>", "<bo>"]],
    ["both", [], ["<user>", { user: "<user>" }]],
    ["copy", [], ["<db>", "<db>"]],
  ])("is no obstacle to %s %j", (name, words, args) => expect(bind(name, words).args).toEqual(args));

  test.each([
    ["bill", ["x"], 1],
    ["refund", [], 1],
    ["bill", ["x", "--order", "other"], 0],
    ["refund", ["--input.order", "other"], 0],
    ["Session.block", [], 0],
    ["copy", [], 0],
  ])("that only has the fields of the class in %s %j gets %i warnings", (name, words, count) => {
    const warning = expect.stringContaining(
      "order gets user from the setup file, which has its fields but is of another",
    );
    expect(bind(name, words).warnings).toEqual(Array(count).fill(warning));
  });
});

test.each([
  ["notify", "users", 0],
  ["notify", "admins", 0],
  ["notify", "orders", 1],
  ["frozen", "users", 0],
  ["greet", "users", 0],
  ["assign", "users", 1],
  ["follow", "users", 1],
  ["bill", "orders", 1],
  ["ban", "users", expect.stringContaining("to actor or to target")],
])("%s takes each of %s at %s", (name, source, place) => {
  const fit = (receiver) => ask("items", { ...receiver, name }, 0, source, {});
  expect(placeOfItems(binderOf(name).drafts[0], 0, false, { fit })).toEqual(place);
});

test.each([
  ["userId", { kind: "fits" }],
  ["at.day", { typeName: "string" }],
  ["id", { typeName: expect.stringContaining("missing") }],
])("the type of the items' field %s is checked", (field, fit) => {
  expect(ask("items", { name: "touch", overload: 0, parameter: 0, field }, 0, "rows", {})).toMatchObject(fit);
});

test.each([
  ["Session.block", [], 1],
  ["Session.block", ["--other", "bo"], 0],
  ["Session.greet", [], 0],
])("%s %j has %i warnings of a record that its constructor gets too", (name, words, count) => {
  const { target } = ask("lookup", 0, name, {});
  expect(recordTwice(target, binderOf(name, words).drafts[0])).toHaveLength(count);
});

test("an optional parameter or field that nearly has a provider's name gets a warning", () => {
  const warnings = (...words) => nearlySupplied(ask("setup"), binderOf("near", words).drafts[0]);
  expect(warnings()).toEqual([expect.stringContaining("{ db as DB }"), expect.stringContaining("{ user as User }")]);
  expect(warnings("replica", "{}")).toEqual([]);
});

test("a filter that is left out gets a warning, but only in the overload that is called", () => {
  expect(bind("wipe", []).warnings).toEqual([expect.stringContaining("<where> is left out")]);
  expect(bind("wipe", [], { header: ["id"], cells: [""] }).warnings).toEqual([expect.stringMatching(/^rows, line 2/)]);
  expect(bind("wipe", ["{}"]).warnings).toEqual([]);
  expect(bind("either", ["--by", "name"])).toMatchObject({ args: [{}, "name"], warnings: [] });
});

describe("--partial", () => {
  test("supplies a function only by its name", () => {
    expect(bind("visit", [], undefined, { partial: true }).args).toEqual([{ mail: "<mail>" }]);
  });

  test("fills an omitted object, in a way that leaves the call's digest as it was", () => {
    const { call, args } = bind("hook", ["--id", "1"], undefined, { partial: true });
    expect(call).not.toBeInstanceOf(Refusal);
    expect(args).toEqual([{ id: "1", locals: {}, http: { db: "<db>", peer: { tls: {} } } }]);
    expect(argumentsDigest(call, String)).toEqual(argumentsDigest({ args: [{ id: "1", http: {} }] }, String));
  });
});
