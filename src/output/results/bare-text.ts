import { bytesOf, instanceText, toJson } from "./to-json.ts";

/** The text of a value that is printed bare; undefined for any other. */
export function bareText(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  if (typeof value === "number" || typeof value === "bigint" || typeof value === "boolean" || value === null)
    return String(value);
  if (typeof value !== "object") return undefined;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "Invalid Date" : value.toISOString();
  if (value instanceof URL) return value.href;
  return instanceText(value);
}

export const asLine = (text: string): string => (text.endsWith("\n") ? text : `${text}\n`);

/** The single line that stands for a batch row's result. Text that would take several is written as JSON. */
export function rowLine(value: unknown): string | undefined {
  if (value === undefined) return undefined;
  // V8 caches what a template makes of a number, and text that lives on makes the heap grow with the rows.
  if (typeof value === "number" && value === value >>> 0) return `${digitsOf(value)}\n`;
  if (typeof value === "number") return `${Number.isFinite(value) ? JSON.stringify(value) : value}\n`;
  const bare = bareText(value) ?? bytesOf(value)?.toString("base64");
  return bare === undefined || /[\r\n]./s.test(bare) ? `${toJson(value)}\n` : asLine(bare);
}

/** Three at a time, so that V8's cache soon has them all. */
const digitsOf = (whole: number): string =>
  whole < 1000 ? `${whole}` : digitsOf(Math.floor(whole / 1000)) + `${1000 + (whole % 1000)}`.slice(1);
