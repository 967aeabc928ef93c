import { Placeholder } from "../model/call.ts";
import type { NeedOf } from "../model/needs.ts";
import { containsKind, type Field, isFilledIn, membersOf, type Shape, withoutNull } from "../model/shape.ts";
import { setOwn } from "../model/values.ts";
import { refusalAmong } from "./given.ts";
import type { Convert } from "./kind.ts";
import { filledIn } from "./kinds/live.ts";
import { doubt, labelOf, type Place, within } from "./place.ts";

/* What a required object is when nobody gives it. */

/** To most queries, no condition means every record. */
export function doubtEmptyFilter(name: string, place: Place): void {
  if (name !== "where" && name !== "filter" && name !== "query" && name !== "criteria") return;
  const message = `${labelOf(place)} is left out, so it is {}, which may match everything. If that is meant, give it as {}`;
  doubt(place, message, "rows left out a filter");
}

/** Under `--partial`, a required field that is left out: an object with only what callfn adds, a Refusal, or undefined. */
export function partialField(field: Field, siblings: Field[], place: Place, convert: Convert): unknown {
  // What a queue holds has had its objects added already, but for those that it doesn't store.
  const isStored = place.tally?.of === "stored call" && place.origin;
  if (isStored || !isPlain(withoutNull(field.shape))) return added(field, place, convert, []);
  // A request's query is part of its URL, and is most often empty.
  if (!siblings.some(({ name }) => name === "headers")) doubtEmptyFilter(field.name, place);
  return emptyObject(withoutNull(field.shape), place, convert, []);
}

/** Of a stored instance's fields, those that `--partial` had added, which would otherwise pass for given. */
export const addedBefore = new WeakMap<object, string[]>();

const isPlain = (shape: Shape) =>
  membersOf(shape).every((member) => member.kind === "unread" || (member.kind === "object" && !member.makes));

const isEmptyInterface = ({ shape, default: initial, defaultIsClaimed }: Field) =>
  shape.kind === "any" && initial === "{}" && !defaultIsClaimed;

/** A type's required objects may go on for ever, or branch at every level. */
const DEEPEST = 5;

const isNeeded = (field: Field, above: Shape[]) =>
  !field.optional &&
  (isPlain(field.shape) || isEmptyInterface(field)) &&
  above.length < DEEPEST &&
  !above.includes(field.shape);

const fieldsOf = (shape: Shape) => (shape.kind === "object" ? shape.fields : []);

function emptyObject(shape: Shape, place: Place, convert: Convert, above: Shape[]): unknown {
  const object = {};
  for (const field of fieldsOf(shape)) {
    const at = within(place, field.name);
    const value = isFilledIn(field.shape)
      ? filledIn(field.shape, at, convert)
      : added(field, at, convert, [...above, shape]);
    if (value) setOwn(object, field.name, value);
  }
  return refusalAmong(Object.values(object)) ?? object;
}

const blanks = new WeakMap<Field, Placeholder | "holds supplied">();

function added(field: Field, place: Place, convert: Convert, above: Shape[]): unknown {
  if (!isNeeded(field, above)) return undefined;
  if (!blanks.has(field)) {
    const need: NeedOf<"slot"> = { kind: "slot", blank: blankOf(field.shape, []) };
    blanks.set(field, containsKind([field.shape], "supplied") ? "holds supplied" : new Placeholder(need));
  }
  const blank = blanks.get(field);
  if (blank === "holds supplied") return emptyObject(field.shape, place, convert, above);
  return place.tally && place.tally.of !== "element" ? blank : undefined;
}

function blankOf(shape: Shape, above: Shape[]): object {
  const chain = [...above, shape];
  const needed = fieldsOf(shape).filter((field) => isNeeded(field, chain));
  return Object.fromEntries(needed.map((field) => [field.name, blankOf(field.shape, chain)]));
}

/** The value for such a slot. */
export const blankFor = (need: NeedOf<"slot">): unknown => structuredClone(need.blank);
