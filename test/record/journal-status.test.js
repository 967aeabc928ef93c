import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { HEADER } from "../../src/record/journal/format.ts";
import { ownClaim } from "../../src/record/journal/lock.ts";
import { otherLine } from "../../src/record/journal/run-lines.ts";
import { journalStatus } from "../../src/record/journal/status.ts";
import { makeFolder } from "../support/folder.js";

const at = (second) => `2026-01-01T00:00:0${second}.000Z`;
const where = { module: "m.ts", function: "pay" };
const who = { env: null, user: "u", host: "h", commit: null, choices: {} };
const DEAD = ownClaim().replace(/\d+$/, "1");

const began = (second, more) =>
  otherLine({ began: { ...where, ...who, started: at(second), total: 9, claim: DEAD, ...more } });
const ended = (second) => otherLine({ ended: { at: at(second), state: "finished", done: 7, failed: 2, total: 9 } });
const done = (digit, more) => `${JSON.stringify({ call: digit.repeat(32), repeat: 1, ...more })}\n`;
function failed(digit, second, more) {
  const record = digit && { digest: digit.repeat(32), repeat: 1 };
  return otherLine({
    failed: { ...record, ...where, row: 1, key: null, error: `e${second}`, at: at(second), ...more },
  });
}

const statusOf = (...lines) => journalStatus(join(makeFolder({ j: HEADER + lines.join("") }), "j"));

test.each([
  ["a failure stands", [began(0), failed("a", 1), ended(2), began(3)], 0, ["e1"]],
  ["until its call is done", [failed("a", 1), failed("b", 2), done("a")], 1, ["e2"]],
  ["and not another repeat of it", [failed("a", 1, { repeat: 2 }), done("a")], 1, ["e1"]],
  [
    "also under the name that a link gives it",
    [failed("a", 1, { given: "c".repeat(32) }), done("b", { given: "c".repeat(32) })],
    1,
    [],
  ],
  ["the latest failure counts", [failed("a", 3), failed("b", 2), HEADER, failed("a", 1)], 0, ["e2", "e3"]],
  ["joined journals count a call once", [done("a"), done("b"), HEADER, done("a"), failed("b", 1)], 2, []],
  ["a bad row stands while its run is the latest", [began(0), failed("", 1), began(2, { function: "f" })], 0, ["e1"]],
  ["and no longer", [began(0), failed("", 1), began(2), failed("", 3), failed("", 4)], 0, ["e3", "e4"]],
  ["whatever a shard beside it did", [began(0), failed("", 2), HEADER, began(1)], 0, ["e2"]],
  ["a torn last line is left out", [done("a"), failed("b", 1).slice(0, -5)], 1, []],
])("%s", (_, lines, count, errors) => {
  const status = statusOf(...lines);
  expect([status.done, status.failures.map(({ error }) => error)]).toEqual([count, errors]);
});

test("a run with no end is counted by its own lines, and is running only while it holds the lock", () => {
  const j = [HEADER, began(4), done("a"), failed("b", 5), HEADER, done("c"), began(0), ended(1)];
  const claims = { [`j.lock-${DEAD}`]: "", [`j.lock-${ownClaim()}`]: "" };
  const folder = makeFolder({ j: [...j, began(6, { claim: ownClaim() }), done("d")].join(""), ...claims });
  expect(journalStatus(join(folder, "j")).runs).toEqual([
    { ...where, ...who, started: at(0), ended: at(1), state: "finished", done: 7, failed: 2, total: 9 },
    { ...where, ...who, started: at(4), ended: null, state: "died", done: 1, failed: 1, total: 9 },
    { ...where, ...who, started: at(6), ended: null, state: "running", done: 1, failed: 0, total: 9 },
  ]);
  expect(readdirSync(folder)).toHaveLength(3);
});

test("a line that has lost a field is damage", () => {
  expect(() => statusOf(began(0, { started: 5 }))).toThrow("damaged at line 2");
});

test('only a success has the text "call"', () => {
  const value = { began: { function: "call", choices: { call: true }, user: 'a "call' } };
  expect(otherLine(value)).not.toContain('"call"');
  expect(JSON.parse(otherLine(value))).toEqual(value);
});
