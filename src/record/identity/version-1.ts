import { Fields, Ready } from "../../bind/given.ts";
import type { Call } from "../../model/call.ts";
import { isFilledIn } from "../../model/shape.ts";
import { memberOf } from "../../model/values.ts";
import { isPlaceOfItems } from "./digests.ts";

/* Frozen: users hold journals and queues whose digests were made from this. Records are only looked up by it. */

/** What version 1 took for a keyed row's shared arguments. Of an object given as JSON, that included the row's fields. */
export function sharedInVersion1({ signature, args, shared }: Call): unknown[] {
  const inputs = shared?.inputs ?? [];
  const items = inputs.findIndex((input) => input instanceof Ready && [input.value].flat().some(isPlaceOfItems));
  if (items >= 0) return signature.parameters[items]?.rest ? args.slice(0, items) : args.with(items, undefined);
  return signature.parameters.map(({ shape, rest }, index) => {
    if (isFilledIn(shape)) return args[index];
    return kept(rest ? args.slice(index) : args[index], inputs[index]);
  });
}

function kept(value: unknown, input: unknown): unknown {
  if (!(input instanceof Fields) || input.base !== undefined) return input === undefined ? undefined : value;
  return Object.fromEntries([...input.entries].map(([key, inner]) => [key, kept(memberOf(value, key), inner)]));
}
