import { isPlainObject } from "../model/values.ts";
import { isAlready } from "./convert.ts";
import type { Draft } from "./draft.ts";
import type { AnyRow } from "./rows.ts";

/** The usual row of a large batch: an object that has each parameter by its very name, as a value that needs no converting. */
export function argumentsAsGiven({ signature, inputs, supplied, rivals, problems }: Draft) {
  const { parameters } = signature;
  const wanted = parameters.filter((_, index) => !supplied[index]).length;
  const isPlain = inputs.every((input) => input === undefined) && rivals.length + problems.length === 0;

  return (row: AnyRow): unknown[] | undefined => {
    if (!isPlain || row.kind !== "value" || row.origin.conventions.columns.length > 0) return undefined;
    const { value } = row;
    if (!isPlainObject(value)) return undefined;
    const args = Array<unknown>(parameters.length);
    for (let index = 0; index < parameters.length; index++) {
      const { name, shape } = parameters[index] as (typeof parameters)[number];
      args[index] = supplied[index] ?? value[name];
      if (!supplied[index] && !isAlready(args[index], shape)) return undefined;
    }
    let keys = 0;
    for (const _key in value) keys++;
    return keys === wanted ? args : undefined;
  };
}
