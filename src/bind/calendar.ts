import { needOf, Placeholder } from "../model/call.ts";

/* The ways of writing a date that callfn reads. `new Date(text)` would also read "item 1" and February 30. */

export interface Day {
  year: number;
  month: number;
  day: number;
}

interface WrittenDate {
  day: Day;
  /** The separator of a date such as 03/04/2024, whose `day` is then read day first. */
  yearLast?: string;
  weekday?: number;
  /** The text after the day, if any. */
  time?: string;
}

const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAYS = "sunday monday tuesday wednesday thursday friday saturday".split(" ");
/** The zone names of RFC 2822, in hours from UTC. */
const ZONES = new Map(
  Object.entries({
    z: 0,
    ut: 0,
    utc: 0,
    gmt: 0,
    est: -5,
    edt: -4,
    cst: -6,
    cdt: -5,
    mst: -7,
    mdt: -6,
    pst: -8,
    pdt: -7,
  }),
);

const DAY_FORMS = [
  /^(?<year>\d{4}|[+-]\d{6})-(?<month>\d\d?)-(?<day>\d\d?)/,
  /^(?<year>\d{4})-(?<month>\d\d)$/,
  /^(?<year>\d{4})([/.])(?<month>\d\d?)\2(?<day>\d\d?)/,
  /^(?<day>\d\d?)(?<mark>[/.-]) ?(?<month>\d\d?)\k<mark> ?(?<year>\d{4})/,
  /^(?:(?<weekday>[a-z]+),? +)?(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ -]+(?<month>[a-z]+)\.?,?[ -]+(?<year>\d{4})/,
  /^(?:(?<weekday>[a-z]+),? +)?(?<month>[a-z]+)\.? +(?<day>\d\d?)(?:st|nd|rd|th)?,? +(?<year>\d{4})/,
];
const TIME =
  /^(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(am|pm)? *([a-z]{1,3})?(?:([+-])(\d\d)(?::?(\d\d))?)?(?: \(.*\))?$/;

/** A date as programs write it, which is read five times as fast by itself. Undefined for any other, and for February 30. */
export function isoDate(text: string): Date | undefined {
  const date = /^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d{3})?Z)?$/.test(text) ? new Date(text) : undefined;
  return date?.getUTCDate() === Number(text.slice(8, 10)) ? date : undefined;
}

export function splitDate(text: string): WrittenDate | undefined {
  const lower = text.toLowerCase().replace(/[\u00a0\u202f]/g, " ");
  for (const form of DAY_FORMS) {
    const match = form.exec(lower);
    if (!match?.groups) continue;
    const { year, month = "", day = "1", mark, weekday } = match.groups;
    const after = lower.slice(match[0].length);
    const time = /^(?:t|,? +)(.+)$/.exec(after)?.[1];
    const monthNumber = /^\d/.test(month) ? Number(month) : indexOfName(month, MONTHS) + 1;
    const weekdayNumber = weekday === undefined ? undefined : indexOfName(weekday, WEEKDAYS);
    if (after !== "" && (time === undefined || !TIME.test(time))) return undefined;
    if ((monthNumber === 0 && !/^\d/.test(month)) || weekdayNumber === -1) return undefined;
    return {
      day: { year: Number(year), month: monthNumber, day: Number(day) },
      yearLast: mark,
      weekday: weekdayNumber,
      time,
    };
  }
  return undefined;
}

const indexOfName = (text: string, names: string[]) =>
  text.length < 3 ? -1 : names.findIndex((name) => name.startsWith(text));

function midnightUtc({ year, month, day }: Day): Date {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date;
}

export function isRealDay(day: Day): boolean {
  const date = midnightUtc(day);
  return date.getUTCMonth() === day.month - 1 && date.getUTCDate() === day.day;
}

/** The dates that were written with no zone, and so mean another moment in another one. */
let localTimes: WeakSet<object> | undefined;

export const isLocalTime = (value: unknown): boolean => localTimes?.has(value as object) === true;

export function holdsLocalTime(value: unknown): boolean {
  if (!localTimes || typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return false;
  if (value instanceof Placeholder) return holdsLocalTime(needOf(value, "made")?.from);
  if (value instanceof Date) return isLocalTime(value);
  return (value instanceof Map || value instanceof Set ? [...value] : Object.values(value)).some(holdsLocalTime);
}

/** What a change of the clocks does to a local time. */
export type ClockChange = "skipped" | "doubled";

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

/** `onClock` is the time that was asked for, read as UTC. */
function clockChangeAt(moment: Date, onClock: Date): ClockChange | undefined {
  const offset = moment.getTimezoneOffset();
  // Before standard time, offsets had seconds, which this leaves out.
  if (moment.getTime() - offset * MINUTE - onClock.getTime() >= MINUTE) return "skipped";
  const offsetAfter = (wait: number) => new Date(moment.getTime() + wait).getTimezoneOffset();
  const later = offsetAfter(DAY);
  const setBack = later - offset;
  return setBack > 0 && offsetAfter(setBack * MINUTE) === later ? "doubled" : undefined;
}

/** The moment, or a sentence on why there is none. A day alone is midnight UTC; a time with no zone is local. */
export function dateOf(
  day: Day,
  { weekday, time }: WrittenDate,
  onChange?: (change: ClockChange, moment: Date) => void,
): Date | string {
  if (!isRealDay(day)) return "There is no such day";
  const date = midnightUtc(day);
  if (weekday !== undefined && weekday !== date.getUTCDay()) return "That date falls on another day of the week";
  if (time === undefined) return date;

  const [, hourText, minutes, seconds = "0", fraction = "", half, zone, sign, zoneHours, zoneMinutes = "0"] =
    TIME.exec(time) ?? [];
  const hour = half ? (Number(hourText) % 12) + (half === "pm" ? 12 : 0) : Number(hourText);
  const rest = [Number(minutes), Number(seconds), Number(fraction.padEnd(3, "0").slice(0, 3))] as const;
  const isEndOfDay = hour === 24 && rest.every((part) => part === 0);
  if ((hour > 23 && !isEndOfDay) || rest[0] > 59 || rest[1] > 59 || (half && Number(hourText) > 12)) {
    return "There is no such time";
  }
  if (zone === undefined && sign === undefined) {
    const local = new Date(2000, 0, 1, 12);
    local.setFullYear(day.year, day.month - 1, day.day);
    const moment = inRange(local.setHours(hour, ...rest));
    if (typeof moment === "string") return moment;
    localTimes = (localTimes ?? new WeakSet()).add(moment);
    date.setUTCHours(hour, ...rest);
    const change = clockChangeAt(moment, date);
    if (change) onChange?.(change, moment);
    return moment;
  }
  const named = ZONES.get(zone ?? "z");
  if (named === undefined || (sign && (named !== 0 || Number(zoneHours) > 23 || Number(zoneMinutes) > 59))) {
    return "Write its time zone as an offset, such as +01:00";
  }
  const offset = sign ? Number(`${sign}1`) * (Number(zoneHours) * 60 + Number(zoneMinutes)) : named * 60;
  return inRange(date.setUTCHours(hour, rest[0] - offset, rest[1], rest[2]));
}

const inRange = (time: number) => (Number.isNaN(time) ? "It is beyond what a Date can hold" : new Date(time));
