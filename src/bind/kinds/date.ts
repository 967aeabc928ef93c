import type { Shape } from "../../model/shape.ts";
import { type ClockChange, type Day, dateOf, isoDate, isRealDay, splitDate } from "../calendar.ts";
import { Refusal, type Word } from "../given.ts";
import type { Kind } from "../kind.ts";
import { columnOf, doubt, labelOf, mismatch, type Place, refuse } from "../place.ts";
import { parseNumber } from "./number.ts";
import { refuseJson } from "./scalar.ts";

export const ISO_DAY = String.raw`(\d{4}-((0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)|(\d\d(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)-02-29)`;
const TIME = String.raw`T([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)?`;

export const date: Kind<"date"> = {
  word(word, shape, place) {
    const usual = isoDate(word.text);
    if (usual) return usual;
    const written = splitDate(word.text);
    if (!written) return mismatch(shape, word, place, whyNoDate(word.text));
    const day = written.yearLast ? orderYearLast(written.day, written.yearLast, word, shape, place) : written.day;
    if (day instanceof Refusal) return day;
    const value = dateOf(day, written, (change, moment) => doubtClock(change, moment, word, place));
    return typeof value === "string" ? mismatch(shape, word, place, value) : value;
  },
  json: refuseJson,
  holds: (value) => value instanceof Date,
  rank: 60,
  expects: () => ["a date"],
  // `format` would say it more shortly, but a validator may refuse a format that it hasn't been taught.
  schema: () => ({ type: "string", pattern: `^${ISO_DAY}(${TIME})?$`, description: "an ISO 8601 date or time" }),
};

const CLOCK_CHANGES = {
  skipped: { does: "skips", outcome: "it is moved forward", kind: "local times don't exist, and were moved forward" },
  doubled: {
    does: "has twice",
    outcome: "it is the first",
    kind: "local times occur twice, and were taken as the first",
  },
};

/** Asking for its name is slow, and a file may have many such times. */
let zone: string | undefined;

function doubtClock(change: ClockChange, moment: Date, word: Word, place: Place): void {
  zone ??= Intl.DateTimeFormat().resolvedOptions().timeZone ?? "the local zone";
  const { does, outcome, kind } = CLOCK_CHANGES[change];
  const fact = `${labelOf(place)} is ${word.text}, a time that ${zone} ${does} as its clocks change`;
  doubt(place, `${fact}, so ${outcome}: ${moment.toISOString()}. To choose, add an offset such as +01:00`, kind);
}

export const BARE_NUMBER = "A bare number is ambiguous as a date: write it as 2024-03-01";

function whyNoDate(text: string): string {
  if (parseNumber(text) !== undefined) return BARE_NUMBER;
  if (/^\d\d?[./ -](\d\d?|[a-z]{3,9})[./ -]\d\d(\s|$)/i.test(text)) {
    return "A two-digit year is ambiguous: write it as 2024-03-01";
  }
  return "Write it as 2024-03-01 or 2024-03-01T12:30:00Z";
}

/** `dayFirst` is how 03/04/2024 reads with the day first. A file may show that its month comes first. */
function orderYearLast(dayFirst: Day, mark: string, word: Word, shape: Shape, place: Place): Day | Refusal {
  if (!place.origin)
    return mismatch(shape, word, place, "A date with the year last is ambiguous: write it as 2024-03-01");
  if (mark === "." || dayFirst.day === dayFirst.month) return dayFirst;
  const { conventions } = place.origin;
  const column = columnOf(place);
  const readings = { day: dayFirst, month: { ...dayFirst, day: dayFirst.month, month: dayFirst.day } };
  const [only, other] = (["day", "month"] as const).filter((order) => isRealDay(readings[order]));
  if (!only) return dayFirst;
  if (!other) {
    const rival = conventions.learnOrder(column, only, word.text);
    if (rival === undefined) return readings[only];
    return mismatch(shape, word, place, `The column also has ${rival}, so the order of day and month is ambiguous`);
  }
  const order = conventions.orderOf(column);
  if (order) return readings[order];
  const note = "No date in its column shows whether the day or the month comes first. Write dates as 2024-03-01";
  return refuse(place, { kind: "undecided", at: labelOf(place), got: word.text, note });
}
