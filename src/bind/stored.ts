import { Placeholder } from "../model/call.ts";
import { digestForm, mapValue, writtenForm } from "../model/encoding.ts";
import { type Need, type NeedOf, rulesOf } from "../model/needs.ts";
import type { Shape } from "../model/shape.ts";
import { isPlainObject, memberOf } from "../model/values.ts";
import { Ready, Typed, Word } from "./given.ts";
import { kindOf } from "./kinds/table.ts";
import { addedBefore } from "./left-out.ts";

/* A stored argument is checked by converting it again, which must give the very same value. */

/** A value as the converters take it. What callfn fills in is left out. */
export function asInput(value: unknown): unknown {
  if (value instanceof Placeholder) {
    const { need } = value;
    // Only the command line can have given it.
    if (rulesOf(need).unstorable) return new Ready(value);
    return need.kind === "made" ? instance(need) : undefined;
  }
  if (value === undefined || value === null || typeof value === "boolean") return value;
  return new Typed(value, written(value), (shape) => holds(value, shape));
}

/** The web's classes are made from pairs, but written as fields or as a query. */
function instance({ maker, from, added }: NeedOf<"made">): unknown {
  const pairsIn = (list: unknown) => (Array.isArray(list) ? list : []).map((pair) => [pair].flat().map(String));
  function fieldsIn(list: unknown) {
    const pairs = pairsIn(list);
    return Object.fromEntries(
      pairs.map(([name]) => [name, pairs.filter(([one]) => one === name).map(([, text]) => text)]),
    );
  }
  if (maker.as === "Headers") return fieldsIn(from);
  if (maker.as === "Request") return { ...(written(from) as object), headers: fieldsIn(memberOf(from, "headers")) };
  if (maker.as !== "URLSearchParams" && maker.as !== "FormData") {
    const fields = written(from);
    if (added && isPlainObject(fields)) addedBefore.set(fields, added);
    return fields;
  }
  return new Word(
    String(new URLSearchParams(pairsIn(from).map(([name = "", text = ""]): [string, string] => [name, text]))),
  );
}

function written(value: unknown): unknown {
  if (value instanceof Placeholder) return asInput(value);
  const form = writtenForm(value, asInput);
  return typeof form === "string" && form !== value ? new Word(form) : form;
}

const holds = (value: unknown, shape: Shape): boolean => kindOf(shape).holds?.(value, shape, holds) ?? false;

export const isSameValue = (one: unknown, other: unknown): boolean => textOf(one) === textOf(other);

/** A text that equal values share. A field that is `undefined`, or that callfn fills in, doesn't count. */
export function textOf(whole: unknown): string | undefined {
  const defined = (object: object): unknown =>
    isPlainObject(object) && Object.values(object).includes(undefined)
      ? mapValue(Object.fromEntries(Object.entries(object).filter(([, inner]) => inner !== undefined)), defined)
      : object;
  const formOf = (value: unknown): unknown => digestForm(mapValue(value, defined), formOfNeed);
  const formOfNeed = (need: Need) => rulesOf(need).compared?.(need, formOf);
  return JSON.stringify(formOf(whole));
}
