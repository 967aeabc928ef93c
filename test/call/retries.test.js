import { expect, test } from "vitest";
import { createHold } from "../../src/call/hold.ts";
import { adviceOnRetry } from "../../src/call/retry-advice.ts";
import { AttemptNotBegun } from "../../src/model/errors.ts";

const NOW = Date.UTC(2025, 0, 6, 8, 0, 0);
const after = (value) => ({ headers: { "retry-after": value } });
const spiteful = {
  retryAfterMs: 9,
  get response() {
    throw new Error("no");
  },
};

test.each([
  ["seconds", after("5"), 5000],
  ["a number", after(2), 2000],
  ["a list", after(["3"]), 3000],
  ["a date", after("Mon, 06 Jan 2025 08:00:30 GMT"), 30_000],
  ["a date with no zone", after("Mon Jan  6 08:00:30 2025"), 30_000],
  ["a date that has passed", after("Mon, 06 Jan 2025 07:00:00 GMT"), undefined],
  ["nonsense", after("soon 2099"), undefined],
  ["a negative", after("-5"), undefined],
  ["more than five minutes", after("86400"), 300_000],
  ["any case", { response: { headers: { "RETRY-After": "1" } } }, 1000],
  ["Headers", { headers: new Headers({ "Retry-After": "4" }) }, 4000],
  ["a Response", new Response("", { status: 429, headers: { "Retry-After": "6" } }), 6000],
  ["the longer of two", { ...after("1"), retryAfterMs: 1500 }, 1500],
  ["a getter that throws", spiteful, 9],
  ["a failure of around", new AttemptNotBegun("", { cause: after("7") }), 7000],
  ["null", null, undefined],
])("the wait that a failure asks for: %s", (_, failure, ms) => {
  expect(adviceOnRetry(failure, NOW).retryAfterMs).toBe(ms);
});

test("only retry: false rules out another attempt", () => {
  expect([false, 0, undefined].map((retry) => adviceOnRetry({ retry }).isHopeless)).toEqual([true, false, false]);
});

test("a hold lasts until the latest time asked for, even during the wait for a rate, and ends on a signal", async () => {
  let time = 0;
  const asked = [700];
  const clock = { now: () => time, sleep: async (ms) => (time += ms) };
  const hold = createHold(async () => hold.extend(asked.pop()), clock);
  hold.extend(5000);
  hold.extend(1000);
  await hold.turn(new AbortController().signal);
  expect(time).toBe(5700);
  hold.extend(5000);
  await hold.turn(AbortSignal.abort());
  expect(time).toBe(5700);
});
