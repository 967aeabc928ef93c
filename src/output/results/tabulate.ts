import { memberOf } from "../../model/values.ts";
import { toPlain } from "./to-json.ts";

export interface Cell {
  column: string;
  text: string;
  isNumber: boolean;
}

/** A result as rows: a list gives one for each element, and anything else gives one. */
export function recordsOf(value: unknown): Cell[][] {
  if (value === undefined) return [];
  return Array.isArray(value) || value instanceof Set ? Array.from(value, recordOf) : [recordOf(value)];
}

function recordOf(value: unknown): Cell[] {
  const plain = toPlain(value);
  if (typeof plain !== "object" || plain === null) return [cellOf("value", plain, value)];
  return Object.entries(plain).map(([key, inner]) =>
    cellOf(
      Array.isArray(plain) ? String(Number(key) + 1) : key,
      inner,
      value instanceof Map ? value.get(key) : memberOf(value, key),
    ),
  );
}

/** In JSON a bigint is a string, so only the original can tell it from text. */
function cellOf(column: string, plain: unknown, original: unknown): Cell {
  const text = plain === undefined || plain === null ? "" : typeof plain === "string" ? plain : JSON.stringify(plain);
  return {
    column,
    text,
    isNumber: typeof plain === "number" || typeof original === "number" || typeof original === "bigint",
  };
}
