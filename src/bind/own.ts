import { type Call, madeFrom, needOf, Placeholder, type Shared } from "../model/call.ts";
import type { Signature } from "../model/catalog.ts";
import { isFilledIn } from "../model/shape.ts";
import { isPlainObject, memberOf } from "../model/values.ts";
import { isSameValue, textOf } from "./stored.ts";

/* A row's own values: its arguments, with a mark in place of each part that the command line gave. */

const SHARED = new Placeholder({ kind: "shared" });

/** One value for each parameter, with a rest's as a list. */
export const byParameter = ({ parameters }: Signature, args: unknown[]): unknown[] =>
  parameters.map(({ shape, rest }, index) => (isFilledIn(shape) ? undefined : rest ? args.slice(index) : args[index]));

/** By parameter, and `undefined` for one to which the row gave nothing. */
export function ownValues({ signature, args, shared }: Call): unknown[] {
  const given = byParameter(signature, shared?.values ?? []);
  return byParameter(signature, args)
    .map((value, index) => withoutShared(value, given[index]))
    .map((own) => (own === SHARED ? undefined : own));
}

/** The inverse, which leaves `undefined` where the row gave nothing. */
export function withShared(own: unknown[], signature: Signature, shared: Shared): unknown[] {
  const given = byParameter(signature, shared.values);
  return own.map((value, index) => restored(value, given[index]));
}

function withoutShared(value: unknown, shared: unknown): unknown {
  if (shared === undefined) return value;
  if (value === shared || isSameValue(value, shared)) return SHARED;
  if (!isList(value) || !isList(shared)) return mapParts(value, shared, withoutShared);
  const places = new Map([...shared].map((element, index) => [textOf(element), index]));
  return mapList(value, (element) => {
    const index = places.get(textOf(element));
    return index === undefined ? element : new Placeholder({ kind: "shared", index });
  });
}

function restored(value: unknown, shared: unknown): unknown {
  const mark = needOf(value, "shared");
  if (mark) return mark.index === undefined ? shared : (shared as unknown[] | undefined)?.[mark.index];
  if (!isList(value)) return mapParts(value, shared, restored);
  const elements = isList(shared) ? [...shared] : undefined;
  return mapList(value, (element) => restored(element, element instanceof Placeholder ? elements : undefined));
}

const isList = (value: unknown): value is unknown[] | Set<unknown> => Array.isArray(value) || value instanceof Set;

const mapList = (list: unknown[] | Set<unknown>, change: (element: unknown) => unknown) =>
  Array.isArray(list) ? list.map(change) : new Set([...list].map(change));

/** Changes each field or entry of a value, given the shared one of the same name. */
function mapParts(value: unknown, whole: unknown, change: (part: unknown, shared: unknown) => unknown): unknown {
  const shared = madeFrom(whole);
  const made = needOf(value, "made");
  if (made) return new Placeholder({ ...made, from: change(made.from, shared) });
  const partOf = (key: unknown) =>
    shared instanceof Map
      ? shared.get(key)
      : Object.hasOwn(Object(shared), key as string)
        ? memberOf(shared, key as string)
        : undefined;
  if (value instanceof Map) return new Map([...value].map(([key, part]) => [key, change(part, partOf(key))]));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, change(part, partOf(key))]));
}
