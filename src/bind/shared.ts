import { Placeholder, type Shared } from "../model/call.ts";
import type { Parameter } from "../model/catalog.ts";
import { isFilledIn } from "../model/shape.ts";
import { isPlainObject } from "../model/values.ts";
import { convert } from "./convert.ts";
import type { Draft } from "./draft.ts";
import { Refusal } from "./given.ts";
import { topPlace } from "./place.ts";

const SLOT = new Placeholder({ kind: "slot" });
const known = new WeakMap<Draft, Shared>();

/** What the command line alone gives one overload. It is the same whether it was written as JSON or as flags. */
export function sharedOf(draft: Draft): Shared {
  const { signature, inputs } = draft;
  let shared = known.get(draft);
  if (!shared) {
    const values = signature.parameters.flatMap((parameter, index) => {
      const value = sharedValue(inputs[index], parameter);
      return parameter.rest ? ((value ?? []) as unknown[]) : [value];
    });
    shared = { values, inputs };
    known.set(draft, shared);
  }
  return shared;
}

function sharedValue(input: unknown, { name, shape, optional }: Parameter): unknown {
  if (input === undefined) return isFilledIn(shape) ? SLOT : undefined;
  const place = topPlace(name);
  let value = convert(input, shape, place);
  // Rows may give the fields that it lacks, or replace one that won't do.
  if (value instanceof Refusal) value = convert(input, shape, { ...place, mayLackFields: true });
  if (value instanceof Refusal) value = convert(input, { kind: "any" }, place);
  const addsNothing = !optional && isPlainObject(value) && Object.keys(value).length === 0;
  return addsNothing ? undefined : value;
}
