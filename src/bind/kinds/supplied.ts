import { Placeholder } from "../../model/call.ts";
import type { ShapeOf } from "../../model/shape.ts";
import { type Kind, LAST } from "../kind.ts";
import { labelOf, type Place, refuse } from "../place.ts";

const placeholders = new WeakMap<object, Placeholder>();

/** What stands for a value of the setup file's, or a Refusal if that has several to offer. */
export function fromSetup(shape: ShapeOf<"supplied">, place: Place): unknown {
  const { providers, built } = shape;
  if (providers.length > 1) {
    const message = `${labelOf(place)} could come from ${providers.join(" or ")} in the setup file. Name it after one of them, or give it an export by its flag`;
    return refuse(place, { kind: "other", message });
  }
  if (!placeholders.has(shape))
    placeholders.set(
      shape,
      new Placeholder(built ? { kind: "built", built } : { kind: "provided", name: providers[0] as string }),
    );
  return placeholders.get(shape);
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
