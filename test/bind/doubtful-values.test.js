import { describe, expect, onTestFinished, test, vi } from "vitest";
import { dateOf, splitDate } from "../../src/bind/calendar.ts";
import { tellDoubts } from "../../src/bind/place.ts";
import { binderFor, reflected } from "../support/types.js";

describe("JavaScript", () => {
  const { binder, lookup } = reflected(
    `export function purge(id, dryRun) {}
     export function sweep(options = {}) {}
     export function pick({ force }) {}
     export function all(...flags) {}
     /** @param {unknown} value */ export function declared(value) {}
     /** @param {Missing} value */ export function lost(value) {}
     /** @type {import("./later").Load} */ export function load({ url }) {}
     /** @type {Handler} */ export const handle = (event) => {};
     /** @type {import("./later").Actions} */ export const actions = { save(event) {} };
     /** @satisfies {import("./later").Entry} */ export const entry = (event) => {};
     /** @type {(n: number) => void} */ export function known(n) {}
     /** @typedef {(n: number) => void} Step */
     /** @type {Step} */ export const step = (n) => {};
     /** @returns {Missing} */ export function result(n) {}`,
    { name: "m.js" },
  );
  function warnings(line) {
    const [name, ...words] = line.split(" ");
    const told = [];
    const { args } = binder(name, words, {
      onDoubts: (doubts) => tellDoubts(doubts, (text) => told.push(text)),
    }).bind();
    return [args, told];
  }

  test.each([
    ["purge 1 no", [1, "no"], '<dryRun> has no type, so it gets the text "no"'],
    ["purge 1 --dry-run FALSE", [1, "FALSE"], '--dry-run has no type, so it gets the text "FALSE"'],
    ["pick --force Off", [{ force: "Off" }], "options.force has no type"],
    ["sweep --options.force off", [{ force: "off" }], "options.force has no type"],
    ["all a no", ["a", "no"], "flags[1] has no type"],
    ["lost no", ["no"], "<value> has no type"],
    ["sweep --options.dry-run true", [{ "dry-run": true }], "If the function reads dryRun"],
    ["purge --id.log-to.file a", [{ "log-to": { file: "a" } }], "If the function reads logTo"],
  ])("%s warns", (line, args, text) => expect(warnings(line)).toEqual([args, [expect.stringContaining(text)]]));

  test.each([
    "purge 1 false",
    "purge north yes",
    "declared no",
    'sweep {"content-type":"a"}',
    "sweep --options.dryRun 1",
  ])("%s doesn't", (line) => expect(warnings(line)).toEqual([expect.any(Array), []]));

  test.each([
    ["load", ['import("./later").Load']],
    ["handle", ["Handler"]],
    ["actions.save", ['import("./later").Actions']],
    ["entry", ['import("./later").Entry']],
    ["known", undefined],
    ["step", undefined],
    ["result", undefined],
  ])("the unresolved types of %s are %j", (name, types) =>
    expect(lookup(name).target.unresolvedInJsDoc).toEqual(types),
  );
});

test.each([
  ["Europe/Berlin", "2025-03-30 01:59", "2025-03-30T00:59", undefined],
  ["Europe/Berlin", "2025-03-30 02:00", "2025-03-30T01:00", "skipped"],
  ["Europe/Berlin", "2025-03-30 03:00", "2025-03-30T01:00", undefined],
  ["Europe/Berlin", "2025-10-26 01:59", "2025-10-25T23:59", undefined],
  ["Europe/Berlin", "2025-10-26 02:00", "2025-10-26T00:00", "doubled"],
  ["Europe/Berlin", "2025-10-26 02:59", "2025-10-26T00:59", "doubled"],
  ["Europe/Berlin", "2025-10-26 03:00", "2025-10-26T02:00", undefined],
  ["Europe/Berlin", "2025-10-26 02:30+01:00", "2025-10-26T01:30", undefined],
  ["Europe/Berlin", "2025-06-01 24:00", "2025-06-01T22:00", undefined],
  ["America/Santiago", "2024-09-08 00:00", "2024-09-08T04:00", "skipped"],
  ["Australia/Lord_Howe", "2024-04-07 01:45", "2024-04-06T14:45", "doubled"],
  ["Australia/Lord_Howe", "2024-04-07 01:15", "2024-04-06T14:15", undefined],
  ["Pacific/Apia", "2011-12-30 12:00", "2011-12-30T22:00", "skipped"],
])("in %s, %s is %sZ, and %s", (zone, text, moment, expected) => {
  vi.stubEnv("TZ", zone);
  onTestFinished(() => vi.unstubAllEnvs());
  const written = splitDate(text);
  let change;
  const date = dateOf(written.day, written, (found) => {
    change = found;
  });
  expect([date, change]).toEqual([new Date(`${moment}Z`), expected]);
});

describe("a union", () => {
  const { binder } = reflected(
    `export class Article { slug = "" }
     export declare function byClass(entity: string | typeof Article): void;
     export declare function byFunction(entity: string | Function): void;
     export declare function byInstance(entity: string | Article): void;
     export declare function byNumber(entity: string | number): void;`,
  );

  test.each([
    ["b", 0],
    [1, 1],
  ])("keeps its doubts only about the tuple that it takes: %j", (second, count) => {
    const string = { kind: "string" };
    const tuple = (...shapes) => ({ kind: "tuple", elements: shapes.map((shape) => ({ shape })) });
    const members = [tuple({ kind: "any", isUntyped: true }, { kind: "number" }), tuple(string, string)];
    const onDoubts = vi.fn();
    const pair = { name: "pair", shape: { kind: "union", members } };
    const { args } = binderFor([pair], [JSON.stringify(["no", second])], { onDoubts }).bind();
    expect([args, onDoubts.mock.calls.length]).toEqual([[["no", second]], count]);
  });

  test.each([
    ["byClass", "./m.ts#Article", 1],
    ["byFunction", "m.ts#Article", 1],
    ["byInstance", "./m.ts#first", 1],
    ["byClass", "Article", 0],
    ["byFunction", "https://example.com/a.js#top", 0],
    ["byNumber", "./m.ts#Article", 0],
  ])("with string leaves %s %s a string, with %i warnings", (name, word, count) => {
    const told = [];
    const { args } = binder(name, [word], {
      onDoubts: (doubts) => tellDoubts(doubts, (text) => told.push(text)),
    }).bind();
    expect([args, told]).toEqual([[word], Array(count).fill(expect.stringContaining("not that export"))]);
  });
});
