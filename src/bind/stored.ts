import { Placeholder } from "../model/call.ts";
import { digestForm, mapValue } from "../model/encoding.ts";
import { type Need, type NeedOf, rulesOf } from "../model/needs.ts";
import { isFilledIn, type Shape, type ShapeOf } from "../model/shape.ts";
import { isPlainObject, memberOf, setOwn } from "../model/values.ts";
import { placeholdersIn } from "./binder.ts";
import { Ready, Typed, Word } from "./given.ts";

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
  return new Typed(value, written(value), (shape) => isOf(value, shape));
}

/** The web's classes are made from pairs, but written as fields or as a query. */
function instance({ maker, from }: NeedOf<"made">): unknown {
  const pairsIn = (list: unknown) => (Array.isArray(list) ? list : []).map((pair) => [pair].flat().map(String));
  function fieldsIn(list: unknown) {
    const pairs = pairsIn(list);
    return Object.fromEntries(
      pairs.map(([name]) => [name, pairs.filter(([one]) => one === name).map(([, text]) => text)]),
    );
  }
  if (maker.as === "Headers") return fieldsIn(from);
  if (maker.as === "Request") return { ...(written(from) as object), headers: fieldsIn(memberOf(from, "headers")) };
  if (maker.as !== "URLSearchParams" && maker.as !== "FormData") return written(from);
  return new Word(
    String(new URLSearchParams(pairsIn(from).map(([name = "", text = ""]): [string, string] => [name, text]))),
  );
}

function written(value: unknown): unknown {
  if (value instanceof Placeholder) return asInput(value);
  if (typeof value === "bigint") return new Word(String(value));
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Map) return [...value].map((pair) => pair.map(asInput));
  if (Array.isArray(value) || value instanceof Set) return [...value].map(asInput);
  if (value instanceof Date) return new Word(value.toISOString());
  if (value instanceof URL || value instanceof RegExp) return new Word(String(value));
  if (!isPlainObject(value)) return new Word(Buffer.from(value as Uint8Array).toString());
  const fields = {};
  for (const [key, inner] of Object.entries(value)) {
    const input = asInput(inner);
    if (input !== undefined) setOwn(fields, key, input);
  }
  return fields;
}

/**
 * Whether a value is of a type as it stands. Converting would take some such values for others: in `Date | string`,
 * a text that looks like a date. Where something must be made or filled in, the answer is no.
 */
function isOf(value: unknown, shape: Shape): boolean {
  switch (shape.kind) {
    case "any":
    case "unresolved":
      return placeholdersIn([value]).length === 0;
    case "string":
    case "number":
    case "bigint":
    case "boolean":
      return typeof value === shape.kind;
    case "null":
      return value === null;
    case "date":
      return value instanceof Date;
    case "url":
      return value instanceof URL;
    case "regexp":
      return value instanceof RegExp;
    case "bytes":
      return value instanceof { Buffer, Uint8Array, ArrayBuffer }[shape.as];
    case "choice":
      return shape.choices.some((one) => value === (one.bigint ? BigInt(one.value) : one.value));
    case "union":
      return shape.members.some((member) => isOf(value, member));
    case "list":
      return (
        value instanceof (shape.as === "set" ? Set : Array) &&
        [...(value as unknown[])].every((item) => isElementOf(item, shape.element))
      );
    case "map":
      return (
        value instanceof Map &&
        [...value].every(([key, item]) => isOf(key, shape.key) && isElementOf(item, shape.value))
      );
    case "object":
      return isPlainObject(value) && !shape.makes && hasFields(value, shape);
    default:
      return false;
  }
}

/** A shape doesn't say whether an element may be `undefined`. */
const isElementOf = (value: unknown, shape: Shape) => value === undefined || isOf(value, shape);

function hasFields(value: Record<string, unknown>, { fields, index }: ShapeOf<"object">): boolean {
  if (index && index.key.kind !== "string") return false;
  const others = Object.keys(value).filter((key) => !fields.some(({ name }) => name === key));
  return (
    fields.every(({ name, shape, optional }) => {
      const inner = Object.hasOwn(value, name) ? value[name] : undefined;
      return inner === undefined ? optional && !isFilledIn(shape) : isOf(inner, shape);
    }) && others.every((key) => isElementOf(value[key], index?.value ?? { kind: "any" }))
  );
}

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
