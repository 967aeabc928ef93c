import { types } from "node:util";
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
  const values = Array.isArray(value) || types.isSet(value) ? Array.from(value as Iterable<unknown>) : [value];
  // All at once, since records that refer to each other would each hold all the others.
  return (toPlain(values) as unknown[]).map((plain, index) => recordOf(plain, values[index]));
}

function recordOf(plain: unknown, value: unknown): Cell[] {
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
