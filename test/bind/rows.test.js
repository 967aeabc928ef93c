import { expect, test } from "vitest";
import { Conventions } from "../../src/bind/conventions.ts";
import { outcomeOf, reflected } from "../support/types.js";

const { binder } = reflected(`
  export function add(a: number, b: number, dryRun = false) {}
  export function job(job: { name: string; level?: number }) {}
  export function rest(label: string, ...values: number[]) {}
  export function row(id: string, amount: number | null, note?: string) {}
`);

const origin = () => ({ file: "f", line: 3, conventions: new Conventions() });
const bindValue = (name, words, value) =>
  outcomeOf(binder(name, words).bind({ kind: "value", value, origin: origin() }));
const bindCells = (header, cells) => outcomeOf(binder("row").bind({ kind: "cells", header, cells, origin: origin() }));

test.each([
  ["add", [], [1, 2], [1, 2]],
  ["add", [], { b: 2, a: "1" }, [1, 2]],
  ["add", [], { a: 1, b: 2, dry_run: true, comment: "x" }, [1, 2, true]],
  ["add", ["--a", "5"], 2, [5, 2]],
  ["job", [], { name: "x", extra: 1 }, [{ name: "x", extra: 1 }]],
  ["job", [], { job: { name: "x" } }, [{ name: "x" }]],
  ["job", ["--level", "2"], { name: "x", level: 1 }, [{ name: "x", level: 2 }]],
  ["rest", [], ["x", 1, 2], ["x", 1, 2]],
  ["rest", [], { label: "x", values: [1] }, ["x", 1]],
])("%s %j with the row %j", (name, words, value, args) => {
  expect(bindValue(name, words, value)).toStrictEqual(args);
});

test.each([
  ["add", [], [1], "f, line 3: missing <b>"],
  ["add", [], [1, 2, true, 4], "surplus"],
  ["add", [], { a: 1, b: 2, dryRn: true }, "Did you mean dryRun?"],
  ["add", ["--a", "5"], { a: 1, b: 2 }, "a is given twice"],
  ["job", [], { name: "x", levle: 1 }, "Did you mean level?"],
])("%s %j refuses the row %j", (name, words, value, message) => {
  expect(bindValue(name, words, value)).toContain(message);
});

test("an empty cell is omitted where it may be, and else null or empty text", () => {
  expect(bindCells(["ID", "Amount", "note"], ["", "", ""])).toStrictEqual(["", null]);
});

test("only cells that aren't text lose their spaces", () => {
  expect(bindCells(["id", "amount"], [" 007 ", " 5 "])).toStrictEqual([" 007 ", 5]);
});
