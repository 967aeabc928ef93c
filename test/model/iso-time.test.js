import fc from "fast-check";
import { expect, test } from "vitest";
import { isoTime } from "../../src/model/iso-time.ts";
import { seeded } from "../support/arbitraries.js";

const DAY_MS = 86_400_000;
const nearMidnight = fc
  .tuple(fc.integer({ min: -99_999_999, max: 99_999_999 }), fc.integer({ min: -2, max: 2 }))
  .map(([day, ms]) => new Date(day * DAY_MS + ms));
const sameDays = fc.integer({ min: -DAY_MS, max: DAY_MS }).map((ms) => new Date(ms));

test("a time is written as toISOString writes it", () => {
  const agrees = (date) => expect(isoTime(date.getTime())).toBe(date.toISOString());
  const dates = fc.oneof(fc.date({ noInvalidDate: true }), nearMidnight, sameDays);
  fc.assert(
    fc.property(dates, (date) => void agrees(date)),
    seeded(5000),
  );
});

test("an invalid date has no written form", () => {
  expect(() => isoTime(Number.NaN)).toThrow(RangeError);
});
