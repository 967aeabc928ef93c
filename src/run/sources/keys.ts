import type { Draft } from "../../bind/draft.ts";
import { Fields, whereIs } from "../../bind/given.ts";
import type { RawRow } from "../../bind/rows.ts";
import { findSlots } from "../../bind/slots.ts";
import { type Call, Placeholder } from "../../model/call.ts";
import { UsageError } from "../../model/errors.ts";
import { loosely } from "../../model/names.ts";
import type { Row } from "../../model/row.ts";
import { isFilledIn } from "../../model/shape.ts";
import { isPlainObject, memberOf } from "../../model/values.ts";
import { didYouMean } from "../../output/errors/problems.ts";
import { toJson } from "../../output/results/to-json.ts";

/* `--key`: a row is known by one field, and by the arguments that all rows share. */

/** Gives a function that adds its key to a row, or fails a row that has none. `recordOf` gives what it has instead. */
export function keyed(field: string, sharedArguments: (call: Call) => unknown[]) {
  const name = loosely(field);
  return (row: Row, value: unknown, recordOf: () => unknown): Row => {
    const { call, origin } = row;
    if (call instanceof Error) return row;
    const text = textOf(value);
    if (text.trim() !== "") return { ...row, key: { field: name, text, shared: sharedArguments(call) } };
    const where = origin?.line === undefined ? undefined : whereIs(origin);
    const guess = value === undefined ? didYouMean(field, Object.keys(Object(recordOf()))) : "";
    const message = `the row has no ${field} for --key${guess}`;
    return { ...row, call: new UsageError([{ kind: "other", where, message }]) };
  };
}

/** As text, so that an id is the same from a query and from a file. */
function textOf(value: unknown): string {
  if (value === undefined || value === null) return "";
  if (typeof value !== "object") return String(value);
  if (value instanceof Date) return value.toJSON() ?? "";
  const json = toJson(value);
  return json === "{}" ? "" : json.startsWith('"') ? JSON.parse(json) : json;
}

/** A field by its own name, or by a dotted path. */
export const keyIn = (value: unknown, field: string): unknown =>
  typeof value === "object" ? (memberOf(value, field) ?? field.split(".").reduce(memberOf, value)) : undefined;

/** The argument or its field as converted, so that 007 and 7 agree for a number. Else the column as it stands. */
export function keyOfRow(entry: RawRow, { signature, args }: Call, field: string): unknown {
  const [slot, other] = findSlots(signature.parameters, field, "header");
  const converted = slot && !other ? slot.path.reduce(memberOf, args[slot.index]) : undefined;
  return converted === undefined || converted instanceof Placeholder ? rawKey(entry, field) : converted;
}

export const recordIn = (entry: RawRow): unknown =>
  entry.kind === "cells" ? Object.fromEntries(entry.header.map((name, at) => [name, entry.cells[at]])) : entry.value;

export function rawKey(entry: RawRow, field: string): unknown {
  const record = recordIn(entry);
  if (!isPlainObject(record)) return undefined;
  return keyIn(record, field) ?? record[Object.keys(record).find((name) => loosely(name) === loosely(field)) ?? field];
}

/** A call's arguments, less all that its row gave. */
export function sharedIn(drafts: Draft[], { signature, args }: Call): unknown[] {
  const { inputs } = drafts.find((draft) => draft.signature === signature) as Draft;
  const kept = (value: unknown, input: unknown): unknown => {
    if (!(input instanceof Fields) || input.base !== undefined) return input === undefined ? undefined : value;
    return Object.fromEntries([...input.entries].map(([key, inner]) => [key, kept(memberOf(value, key), inner)]));
  };
  return signature.parameters.map(({ shape, rest }, index) => {
    if (isFilledIn(shape)) return args[index];
    return kept(rest ? args.slice(index) : args[index], inputs[index]);
  });
}
