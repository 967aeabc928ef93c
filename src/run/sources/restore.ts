import type { Binder } from "../../bind/binder.ts";
import { Conventions } from "../../bind/conventions.ts";
import { convert } from "../../bind/convert.ts";
import type { Draft } from "../../bind/draft.ts";
import { type Origin, Refusal } from "../../bind/given.ts";
import { byParameter, withShared } from "../../bind/own.ts";
import { topPlace } from "../../bind/place.ts";
import type { AnyRow } from "../../bind/rows.ts";
import { sharedOf } from "../../bind/shared.ts";
import { asInput, isSameValue } from "../../bind/stored.ts";
import { type Call, needOf, type Shared } from "../../model/call.ts";
import { placeholdersIn } from "../../model/encoding.ts";
import { UsageError } from "../../model/errors.ts";
import type { RowName, Source } from "../../model/row.ts";
import { isPlainObject } from "../../model/values.ts";
import type { ItemCall } from "./item-call.ts";

/* How a row comes out of a queue: with this process's shared arguments, and checked against its types. */

type Restore = NonNullable<Source["restore"]>;

const originOf = ({ origin }: RowName): Origin => ({
  file: "the queue",
  ...origin,
  conventions: new Conventions(),
  trusted: true,
});

const changed = (more = "") =>
  new UsageError(`what the queue holds for this row is not of the parameter's type${more}`);

/** The path of the first field in which two values differ, as `user.id`. */
function firstDifference(path: string, one: unknown, other: unknown): string {
  if (!isPlainObject(one) || !isPlainObject(other)) return path;
  const key = Object.keys(one).find((name) => !isSameValue(one[name], other[name]));
  return key === undefined ? path : firstDifference(`${path}.${key}`, one[key], other[key]);
}

/** For rows that give arguments. */
export function restoreArguments(binder: Binder, bindChecked?: (row: AnyRow) => Promise<Call | Refusal>): Restore {
  return async (name, own) => {
    const inputsFor = (draft: Draft) => withShared(own, draft.signature, sharedOf(draft)).map(asInput);
    const row: AnyRow = { kind: "stored", inputsFor, origin: originOf(name) };
    const call = bindChecked ? await bindChecked(row) : binder.bind(row);
    if (call instanceof Refusal) throw new UsageError(call.problems);

    const { signature, args } = call;
    const shared = call.shared as Shared;
    const [made, given] = [byParameter(signature, args), byParameter(signature, shared.values)];
    // A row can add to a shared object, but replace no argument.
    const isKept = (value: unknown, index: number) =>
      value === undefined || (isSameValue(value, made[index]) && ["undefined", "object"].includes(typeof given[index]));
    if (!withShared(own, signature, shared).every(isKept)) throw changed();
    return { ...name, call };
  };
}

/** For rows that are items. With `isRaw`, an item is passed as it was stored, as `--each` passes it. */
export function restoreItems({ parameter, shape, callWith }: ItemCall, isRaw: boolean): Restore {
  return async (name, [stored]) => {
    const need = needOf(stored, "item");
    const value = need ? need.value : stored;
    if (isRaw && (!need || placeholdersIn([value]).length > 0)) throw changed();
    const place = topPlace(parameter.name, originOf(name));
    const converted = value === undefined && parameter.optional ? value : convert(asInput(value), shape, place);
    if (converted instanceof Refusal) throw new UsageError(converted.problems);
    if (!isSameValue(value, converted)) {
      const where = firstDifference(parameter.name, value, converted);
      throw changed(
        `: ${where} would have to be converted. Correct its type, or convert it in the source of the items`,
      );
    }
    const item = isRaw ? stored : converted;
    return { ...name, call: callWith([item]), item };
  };
}
