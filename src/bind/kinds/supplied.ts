import { Placeholder } from "../../model/call.ts";
import type { Need } from "../../model/needs.ts";
import type { ShapeOf } from "../../model/shape.ts";
import { type Kind, LAST } from "../kind.ts";
import { labelOf, type Place, refuse } from "../place.ts";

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

/** Only a flag overrides it. A file's row may well have a key of the same name, which means something else. */
export const supplied: Kind<"supplied"> = {
  word: (word, shape, place, convert) =>
    place.origin ? fromSetup(shape, place) : convert(word, shape.override, place),
  json: (value, shape, place, convert) =>
    place.origin ? fromSetup(shape, place) : convert(value, shape.override, place),
  rank: LAST,
  isLive: true,
  text: ({ override }, inner) => inner(override),
  expects: ({ override }, { expectations }) => expectations(override),
  schema: () => false,
};
