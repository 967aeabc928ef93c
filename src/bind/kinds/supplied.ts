import { Placeholder } from "../../model/call.ts";
import type { Need } from "../../model/needs.ts";
import type { ShapeOf } from "../../model/shape.ts";
import { Refusal } from "../given.ts";
import { type Kind, LAST } from "../kind.ts";
import { doubt, labelOf, mismatch, type Place, refuse } from "../place.ts";

const placeholders = new WeakMap<object, Placeholder>();

/** What stands for a value of the setup file's, unless that has several to offer. */
export function suppliedFor(shape: ShapeOf<"supplied">): Placeholder | undefined {
  const { providers, built } = shape;
  if (providers.length <= 1 && !placeholders.has(shape)) {
    const need: Need = built ? { kind: "built", built } : { kind: "provided", name: providers[0] as string };
    placeholders.set(shape, new Placeholder(need));
  }
  return placeholders.get(shape);
}

/** The same, or a Refusal. */
export function fromSetup(shape: ShapeOf<"supplied">, place: Place): unknown {
  const placeholder = suppliedFor(shape);
  if (placeholder) return placeholder;
  const message = `${labelOf(place)} could come from ${shape.providers.join(" or ")} in the setup file. Name it after one of them, or give it an export by its flag`;
  return refuse(place, { kind: "other", message });
}

export const sourceOfSupplied = ({ providers, built }: ShapeOf<"supplied">): string =>
  built ? "construct" : providers.join(" or ");

/** For a value that data gives. A column called `db` may well mean something else, but one called `user` hardly does. */
export function overruled(shape: ShapeOf<"supplied">, place: Place): unknown {
  const supplies = `${labelOf(place)} is supplied by ${sourceOfSupplied(shape)} in the setup file`;
  if (shape.isRecord) {
    const message = `${supplies}, so the call would get that record and not the one given here. Leave the value out, or call a function that takes the id. Its flag can name an export`;
    return refuse(place, { kind: "other", message });
  }
  // Once for a file, and not for each of its lines.
  const origin = place.origin && { ...place.origin, line: undefined };
  doubt(
    { ...place, origin },
    `${supplies}, so the value given for it is ignored`,
    "values were ignored for a provider's",
  );
  return fromSetup(shape, place);
}

/** Only a flag overrides it. */
export const supplied: Kind<"supplied"> = {
  word(word, shape, place, convert) {
    const value = convert(word, shape.written ?? shape.override, place);
    if (shape.written || !(value instanceof Refusal)) return value;
    const note = `It is supplied by ${sourceOfSupplied(shape)} in the setup file, and its flag can only name an export to use instead`;
    return mismatch(shape.override, word, place, note);
  },
  json: (_value, shape, place) => overruled(shape, place),
  rank: LAST,
  isLive: true,
  text: ({ override }, inner) => inner(override),
  expects: ({ override }, { expectations }) => expectations(override),
  schema: () => false,
};
