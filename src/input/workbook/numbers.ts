import { type DigitPattern, digitPattern } from "./digit-patterns.ts";

/** A workbook keeps a date as a count of days, and only the cell's format says that it is one. */
export type NumberFormat =
  { kind: "number"; digits: number; pattern?: DigitPattern } | { kind: "date" | "date-time" | "time" | "duration" };

export const PLAIN: NumberFormat = { kind: "number", digits: 0 };
const DAY = 86_400_000;

export function builtInFormat(id: number): NumberFormat {
  const within = (first: number, last: number) => id >= first && id <= last;
  if (id === 22) return { kind: "date-time" };
  if (id === 46) return { kind: "duration" };
  if (within(18, 21) || within(32, 33) || within(45, 47)) return { kind: "time" };
  // From 27 on, those of East Asian and Thai editions.
  return within(14, 17) || within(27, 36) || within(50, 58) || within(71, 74) ? { kind: "date" } : PLAIN;
}

export function numberFormat(code: string): NumberFormat {
  // A postcode or an account number, shown with its leading zeros.
  if (/^0+$/.test(code)) return { kind: "number", digits: code.length };
  const unquoted = code.replace(/"[^"]*"|[\\_*]./g, "");
  if (/\[(h+|m+|s+)\]/i.test(unquoted)) return { kind: "duration" };
  const letters = unquoted.replace(/\[[^\]]*\]|General|AM\/PM/gi, "");
  if (/[#?]/.test(letters) || !/[dmyhs]/i.test(letters))
    return { kind: "number", digits: 0, pattern: digitPattern(code) };
  if (/[hs]/i.test(letters)) return { kind: /[dy]/i.test(letters) ? "date-time" : "time" };
  return { kind: "date" };
}

/** A number with no exponent. `written` is how the workbook has it, which for 1.1 may be 1.1000000000000001. */
export function inFull(written: string, leastDigits: number): string {
  if (/^\d+$/.test(written)) return written.padStart(leastDigits, "0");
  const shortest = String(Number(written));
  const [, sign, first, rest = "", power] = /^(-?)(\d)(?:\.(\d+))?e(.+)$/.exec(shortest) ?? [];
  if (power === undefined) return /^\d+$/.test(shortest) ? shortest.padStart(leastDigits, "0") : shortest;
  const exponent = Number(power);
  if (exponent > 0) return `${sign}${first}${rest.padEnd(exponent, "0")}`;
  return `${sign}0.${"0".repeat(-exponent - 1)}${first}${rest}`;
}

/**
 * What text gets for a number that is written in full. Past 15 digits, a fraction has only the noise of arithmetic.
 * A whole number keeps all of its digits, since a library may have written an id.
 */
export function shownAs(full: string, format: NumberFormat): string {
  const isNoisy = full.length > 16 && full.includes(".");
  const text = isNoisy ? inFull(Number(full).toPrecision(15), format.kind === "number" ? format.digits : 0) : full;
  return (format.kind === "number" && format.pattern && /^\d+$/.test(text) && format.pattern(text)) || text;
}

/** A spreadsheet keeps 15 digits, and fills up with zeros. */
export function isRounded(value: number): boolean {
  return Math.abs(value) >= 1e15 && (!Number.isSafeInteger(value) || value % 10 === 0);
}

/** A count of days as ISO 8601 with no zone, since a workbook has none. Undefined if no calendar has that day. */
export function timeText(days: number, { kind }: NumberFormat, is1904: boolean): string | undefined {
  const time = Math.round(days * DAY);
  if (Math.abs(days) >= 2_957_000) return undefined;
  if (kind === "duration" || (kind === "time" && days < 1)) {
    const hours = String(Math.floor(Math.abs(time) / 3_600_000)).padStart(2, "0");
    return `${time < 0 ? "-" : ""}${hours}${isoText(Math.abs(time)).slice(13)}`;
  }
  // The 1900 system counts a February 29 that the year didn't have.
  const start = is1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days >= 1 && days < 60 ? 31 : 30);
  const text = isoText(start + time);
  return kind === "date" && time % DAY === 0 ? text.slice(0, 10) : text;
}

/** A strict workbook writes ISO 8601 itself, from a count of days, so that 12:30 may be 12:29:59.99999999. */
export function strictTimeText(written: string, { kind }: NumberFormat): string {
  const [, day, clock, fraction, zone] = /^(\d{4}-\d\d-\d\dT|T?)(\d\d:\d\d:\d\d)(\.\d{4,})(.*)$/.exec(written) ?? [];
  const hasDay = day !== undefined && day.length > 1;
  const time = Date.parse(`${hasDay ? day : "1970-01-01T"}${clock}Z`) + Math.round(Number(fraction) * 1000);
  const text = Number.isNaN(time) ? written : isoText(time).slice(hasDay ? 0 : 11) + zone;
  return kind === "date" ? text.replace(/T00:00:00(\.0+)?Z?$/, "") : text;
}

const isoText = (time: number) => new Date(time).toISOString().replace(/(\.000)?Z$/, "");
