import { type Binder, placeholdersIn } from "../../bind/binder.ts";
import { Conventions } from "../../bind/conventions.ts";
import { convert } from "../../bind/convert.ts";
import { isGiven } from "../../bind/draft.ts";
import { type Origin, Refusal } from "../../bind/given.ts";
import { topPlace } from "../../bind/place.ts";
import type { RawRow } from "../../bind/rows.ts";
import { asInput, isSameValue } from "../../bind/stored.ts";
import { type Call, Placeholder } from "../../model/call.ts";
import { UsageError } from "../../model/errors.ts";
import type { RowName, Storing } from "../../model/row.ts";
import { isFilledIn } from "../../model/shape.ts";
import type { ItemCall } from "./items.ts";
import { sharedIn } from "./keys.ts";

/* How a source's rows go into a queue, and come out of it checked against this process's own types. */

const originOf = ({ origin }: RowName): Origin => ({
  file: "the queue",
  ...origin,
  conventions: new Conventions(),
  trusted: true,
});

const changed = () => new UsageError("what the queue holds for this row is not of the parameter's type");

/** For rows that give arguments. Those that the command line gives whole are never stored. */
export function storingArguments(
  binder: Binder,
  bindChecked: ((row: RawRow) => Promise<Call | Refusal>) | undefined,
): Storing {
  function own({ signature, args }: Call): unknown[] {
    const inputs = binder.drafts.find((draft) => draft.signature === signature)?.inputs ?? [];
    return signature.parameters.map(({ shape, rest }, index) => {
      if (rest) return args.slice(index);
      return isFilledIn(shape) || (isGiven(inputs[index]) && shape.kind !== "object") ? undefined : args[index];
    });
  }
  return {
    sharedCall: (call) => call && { ...call, args: sharedIn(binder.drafts, call) },
    valuesOf: ({ call }) => own(call as Call),
    async rowOf(name, values) {
      const row: RawRow = { kind: "stored", value: values.map(asInput), origin: originOf(name) };
      const call = bindChecked ? await bindChecked(row) : binder.bind(row);
      if (call instanceof Refusal) throw new UsageError(call.problems);
      // A parameter may have been added since.
      if (!isSameValue(values, own(call).slice(0, values.length))) throw changed();
      return { ...name, call };
    },
  };
}

/** For rows that are items. With `isRaw`, an item is passed as it was stored, as `--each` passes it. */
export function storingItems({ shared, parameter, shape, callWith }: ItemCall, isRaw: boolean): Storing {
  return {
    sharedCall: () => shared,
    valuesOf: ({ item }) => [item],
    async rowOf(name, [stored]) {
      const need = stored instanceof Placeholder ? stored.need : undefined;
      const value = need?.kind === "item" ? need.value : stored;
      if (isRaw && (need?.kind !== "item" || placeholdersIn([value]).length > 0)) throw changed();
      const place = topPlace(parameter.name, originOf(name));
      const converted = value === undefined && parameter.optional ? value : convert(asInput(value), shape, place);
      if (converted instanceof Refusal) throw new UsageError(converted.problems);
      if (!isSameValue(value, converted)) throw changed();
      const item = isRaw ? stored : converted;
      return { ...name, call: callWith([item]), item };
    },
  };
}
