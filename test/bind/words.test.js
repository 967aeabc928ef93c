import { expect, test } from "vitest";
import { findSlots } from "../../src/bind/slots.ts";
import { splitLine } from "../../src/input/typed-line.ts";
import { reflected } from "../support/types.js";

const { bind, binder } = reflected(`
  export function greet(name: string, greeting = "Hello", n = 1) {}
  export function deploy(dryRun: boolean, target: string) {}
  export function colour(when: boolean | "auto", noCache = false) {}
  export function rest(label: string, ...values: string[]) {}
  export function purge(names: string[] | null, dryRun = false, options: { limit?: number } = {}) {}
  export function copy(from: string[], to: string) {}
  export function job(job: { name: string; retry?: { count: number; wait?: number } }, owner?: { name: string }) {}
  export function serve({ port = 80 }: { port?: number }) {}
  export function tags(tags: Record<string, number>) {}
  export function listen(id: number, signal: AbortSignal, tries: number) {}
  export function area(name: string): void;
  export function area(side: number): void;
  export function area(width: number, height: number): void;
  export function area(...args: unknown[]) {}
  export class Account { constructor(balance: number, options?: { locked?: boolean }) {} deposit(amount: number) {} }
`);

const words = (line) => splitLine(line);

test.each([
  ["greet Ann", ["Ann"]],
  ["greet --greeting Hi Ann", ["Ann", "Hi"]],
  ["greet --name=--x -n 3", ["--x", undefined, 3]],
  ["greet -5 '- item'", ["-5", "- item"]],
  ["greet -- --name --", ["--name", "--"]],
  ["deploy --dry-run prod", [true, "prod"]],
  ["deploy --dryRun FALSE prod", [false, "prod"]],
  ["deploy --no-dry-run prod", [false, "prod"]],
  ["deploy --dry-run=no prod", [false, "prod"]],
  ["deploy --dry-run 1", [true, "1"]],
  ["colour --when --no-cache", [true, true]],
  ["colour --when auto", ["auto"]],
  ["colour --no-when", [false]],
  ["rest x", ["x"]],
  ["rest x '[\"a\"]' true", ["x", '["a"]', "true"]],
  ["purge a b --dry-run c --limit 5", [["a", "b", "c"], true, { limit: 5 }]],
  ["purge --names a --names b", [["a", "b"]]],
  ["purge '[\"a\"]' true", [["a"], true]],
  ["purge a -- true", [["a", "true"]]],
  ["purge null", [null]],
  ["copy a b", [["a"], "b"]],
  ["job --job.name x --retry.count 1 --wait 2", [{ name: "x", retry: { count: 1, wait: 2 } }]],
  ["job --job.retry.wait 5 '{name: \"x\", retry: {count: 1, wait: 1}}'", [{ name: "x", retry: { count: 1, wait: 5 } }]],
  ["serve", [{}]],
  ["serve --options.port 8", [{ port: 8 }]],
  ["tags --tags.a.b 1 --tags.myKey 2", [{ "a.b": 1, myKey: 2 }]],
  ["area 2", [2]],
  ["area 007", ["007"]],
  ["area --side 007", [7]],
  ["area 2 3", [2, 3]],
])("%s", (line, args) => {
  expect(bind(...words(line))).toStrictEqual(args);
});

test.each([
  ["greet", "missing <name>"],
  ["greet a b 1 extra", 'surplus argument: "extra"'],
  ["greet Ann --name Bob", "--name is given twice"],
  ["greet --name --greeting Hi", "--name needs a value. If --greeting is the value, write --name=--greeting"],
  ["greet --name -- Ann", "--name needs a value"],
  ["greet Ann --greting Hi", "Did you mean --greeting?"],
  ["greet Ann -greeting Hi", "Did you mean --greeting?"],
  ["deploy --dry-run no prod", "Write --dry-run=no"],
  ["deploy --no-dry-run false prod", "takes no value"],
  ["purge a b true", "Write --dry-run=true"],
  ["purge a '{\"limit\":1}'", "Write --options"],
  ["job --name x", "--name is ambiguous: write --job.name or --owner.name"],
  ["job --job.name x --job.name y", "given twice"],
  ["tags", "missing <tags>"],
  ["listen 1 2 --signal x", "unknown flag --signal"],
  ["area 1 2 3", "surplus"],
  ["Account.deposit 5", "missing --new.balance"],
])("%s is refused", (line, message) => {
  expect(bind(...words(line))).toContain(message);
});

test("all that is wrong is reported together", () => {
  expect(bind("greet", "-n", "x", "--oops").split("\n")).toEqual([
    '-n expects a number, got "x"',
    "unknown flag --oops",
    "missing <name>, which expects a string",
  ]);
});

test("plain words pass over an AbortSignal", () => {
  const { args, placeholders } = binder("listen", ["1", "2"]).bind();
  expect(placeholders.map(({ need }) => need.kind)).toEqual(["signal"]);
  expect(args).toEqual([1, placeholders[0], 2]);
});

test("a constructor's flags follow the same rules", () => {
  const call = binder("Account.deposit", words("--new.locked 5 --new.balance=10")).bind();
  expect([call.newArgs, call.args]).toEqual([[10, { locked: true }], [5]]);
});

test("the fields of a wide object are listed once, however many of them are named", () => {
  let listings = 0;
  const fields = Array.from({ length: 50 }, (_, n) => ({ name: `c${n}`, shape: { kind: "any" }, optional: false }));
  const shape = Object.defineProperty({ kind: "object" }, "fields", { get: () => ++listings && fields });
  const parameters = [{ name: "row", shape, optional: false }];
  findSlots(parameters, "c0", "flag");
  const forOne = listings;
  for (const { name } of fields) expect(findSlots(parameters, name, "flag")).toMatchObject([{ name: `row.${name}` }]);
  expect(listings).toBe(forOne);
});
