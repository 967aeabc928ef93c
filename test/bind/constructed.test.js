import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { createBinder } from "../../src/bind/binder.ts";
import { Refusal } from "../../src/bind/given.ts";
import { setupAdvice } from "../../src/cli/help/setup-advice.ts";
import { moduleAt } from "../../src/project/module.ts";
import { openChecker } from "../../src/reflect/checker.ts";
import { makeFolder } from "../support/folder.js";

const RECORDS = ["Post", "Reply", "Invoice"];
const SERVICES = ["Mailer", "Worker", "Plugin", "Tracker", "Note"];
const folder = makeFolder({
  "package.json": { type: "module" },
  "m.ts": `export class Post { declare id: number; declare tags: { load(): void } }
    export class Reply { id = crypto.randomUUID(); constructor(public post: Post, public at: Date, public text: string) {} }
    export class Invoice { constructor(public id: number, public posts: Post[]) {} }
    export class Repo { rows = 0; find() {} }
    export class Mailer { id = crypto.randomUUID(); constructor(public repo: Repo) {} }
    export class Worker { declare id: string; constructor(needs: { log(): void }) {} }
    export class Plugin { id = "audit"; declare hooks: { run(): void } }
    export class Tracker { constructor(public name: string) {} id() {} }
    export class Note { constructor(fields: { title: string }) {} }
    export declare function either(note: Note, options?: { title?: string }): void;
    export declare function maybe(note?: Note): void;
    ${[...RECORDS, ...SERVICES].map((name) => `export declare function use${name}(it: ${name}): void;`).join("\n")}`,
  "setup.ts": "export const construct = (Class: any) => new Class();",
});
const at = (name) => moduleAt(join(folder, name), name, "file", {});
const checker = openChecker([at("m.ts"), { ...at("setup.ts"), isSetup: true }]);
afterAll(() => checker.close());
const bind = (name, ...words) =>
  createBinder(at("m.ts"), checker.answer("lookup", [0, name, {}]).value.target, words).bind();

test.each(RECORDS)("construct gives no blank %s, and the error says what would do", (name) => {
  const refusal = bind(`use${name}`);
  expect(refusal).toBeInstanceOf(Refusal);
  expect(setupAdvice(refusal, {})[0].message).toMatch(/export const it = .*name an export.*--each/s);
});

test.each(SERVICES)("construct gives a %s", (name) => expect(bind(`use${name}`).args[0].need.kind).toBe("built"));

test.each(["--title hi", "--it.title hi", '--it {"title":"hi"}'])("%s comes before construct", (line) => {
  expect(bind("useNote", ...line.split(" ")).args[0].need).toMatchObject({ kind: "made", from: { title: "hi" } });
});

test("such a field takes no flag from another parameter", () => {
  expect(bind("either", "--title", "hi").args).toMatchObject([{ need: { kind: "built" } }, { title: "hi" }]);
});

test("no provider is advised for a class that is made from its fields", () => {
  const refusal = bind("maybe", "5");
  expect([refusal.problems.length, setupAdvice(refusal, {})]).toEqual([1, []]);
});
