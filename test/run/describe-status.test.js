import { stripVTControlCharacters } from "node:util";
import { expect, test } from "vitest";
import { describeStatus } from "../../src/run/commands/describe-status.ts";

const started = "2026-01-01T02:00:00.000Z";
const where = { module: "m.ts", function: "pay" };
const run = { ...where, env: "production", user: "deploy", host: "ci-7", commit: null, started, choices: {} };
const running = { ...run, ended: null, state: "running", done: 1238, failed: 12, total: 5000 };
const finished = { ...run, ended: started, state: "finished", done: 1, failed: 0, total: 1 };
const failures = Array.from({ length: 12 }, (_, n) => ({
  ...where,
  row: n + 1,
  key: `k${n}`,
  error: "locked",
  at: started,
}));
const status = { done: 1245, runs: [running, ...Array(7).fill(finished)], failures };
const describe = (given, width) => describeStatus(given, width, Date.parse(started) + 60_000);

test("what is running comes first, and the lists are bounded", () => {
  const text = stripVTControlCharacters(describe(status, Infinity));
  expect(text.split("\n").slice(0, 5)).toEqual([
    "1,245 done, 12 failed",
    "",
    "Runs, the latest first:",
    "  running   m.ts pay: 1,238 done, 12 failed of 5,000 (25%), about 3m 0s left",
    "            2026-01-01 02:00 UTC for 1m 0s, deploy@ci-7, --env production",
  ]);
  expect([text.match(/finished/g).length, text.match(/locked/g).length]).toEqual([5, 10]);
  expect(text).toMatch(/2 earlier.*k11 \(row 12\) +locked.*last 10 of 12.*--format csv/s);
});

test.each([30, 50, 80])("it fits in %i columns", (width) => {
  const lines = stripVTControlCharacters(describe(status, width)).split("\n");
  expect(lines.filter((line) => line.length > width)).toEqual([]);
});

test("stored text can't steer the terminal, or pass for a line", () => {
  const text = "\x1b]0;x\x07\nfake";
  const named = { module: text, function: text };
  const runs = [{ ...running, ...named, user: text, host: text, env: text, choices: { [text]: text } }];
  const shown = describe({ done: 0, runs, failures: [{ ...failures[0], ...named, key: text, error: text }] }, Infinity);
  expect([shown.includes("\x1b]"), shown.includes("\x07"), /^\s*fake/m.test(shown)]).toEqual([false, false, false]);
});
