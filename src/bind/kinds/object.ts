import { nearMiss } from "../../model/names.ts";
import { type Field, isFilledIn, listOf, membersOf, type Shape, type ShapeOf } from "../../model/shape.ts";
import { NESTING_LIMIT } from "../../model/size-limits.ts";
import { isPlainObject, setOwn } from "../../model/values.ts";
import { Fields, FileArgument, FromFile, Refusal, refusalAmong, Word } from "../given.ts";
import { BadJson, parseJson } from "../json.ts";
import { type Convert, type Describer, type Kind, type SchemaWriter, someOf } from "../kind.ts";
import { addedBefore, partialField } from "../left-out.ts";
import { labelOf, mismatch, type Place, refuse, within } from "../place.ts";
import { badJson } from "./list.ts";
import { filledIn, REFERENCE } from "./live.ts";
import { fieldsInWord, fromPlainWord, instanceOf } from "./made.ts";
import { overruled } from "./supplied.ts";

function fromJsonWord(word: Word, shape: Shape, place: Place, convert: Convert): unknown {
  const json = parseWord(word, shape, place);
  return json instanceof Refusal ? json : convert(json, shape, place);
}

function parseWord(word: Word, shape: Shape, place: Place): unknown {
  const json = parseJson(word.text);
  if (typeof json === "object" && json !== null && !(json instanceof BadJson)) return json;
  const meantAsJson = json instanceof BadJson && /^\s*[{[/]/.test(word.text);
  return meantAsJson ? badJson(json, word, shape, place) : mismatch(shape, word, place);
}

export const object: Kind<"object"> = {
  word: (word, shape, place, convert) =>
    shape.instance && !/^\s*\{/.test(word.text)
      ? fromPlainWord(word, shape, place, convert)
      : fromJsonWord(word, shape, place, convert),
  json(value, shape, place, convert) {
    const element = Array.isArray(value) ? elementByNumber(shape) : undefined;
    if (element) return convert(value, listOf(element), place);
    if (!isPlainObject(value))
      return shape.instance?.kind === "value" ? convert(value, shape.instance, place) : mismatch(shape, value, place);
    const result = {};
    const outcomes: unknown[] = [];
    let added = shape.isPartial ? addedBefore.get(value) : undefined;
    for (const key of Object.keys(value)) {
      const field = fieldsByName(shape).get(key);
      const inner = field
        ? convertField(value[key], field.shape, within(place, key), convert)
        : convertUndeclared(value, key, shape, place, convert);
      if (inner instanceof Refusal) outcomes.push(inner);
      else setOwn(result, key, inner);
    }
    for (const field of shape.fields) {
      const { name, shape: expected, optional } = field;
      if (Object.hasOwn(value, name)) continue;
      let filled: unknown;
      if (isFilledIn(expected)) filled = filledIn(expected, within(place, name), convert);
      else if (optional || place.mayLackFields) continue;
      else if (shape.isPartial) {
        filled = partialField(field, shape.fields, within(place, name), convert);
        if (filled && shape.makes) added = [...(added ?? []), name];
      } else filled = refuse(place, { kind: "missing", at: labelOf(within(place, name)), expected, isField: true });
      if (filled instanceof Refusal) outcomes.push(filled);
      else if (filled) setOwn(result, name, filled);
    }
    return refusalAmong(outcomes) ?? (shape.makes ? instanceOf(result, shape, place, added) : result);
  },
  holds(value, { makes, fields, index }, holds) {
    if (!isPlainObject(value) || makes || (index && index.key.kind !== "string")) return false;
    const others = Object.keys(value).filter((key) => !fields.some(({ name }) => name === key));
    return (
      fields.every(({ name, shape, optional }) => {
        const inner = Object.hasOwn(value, name) ? value[name] : undefined;
        return inner === undefined ? optional && !isFilledIn(shape) : holds(inner, shape);
      }) && others.every((key) => value[key] === undefined || holds(value[key], index?.value ?? { kind: "any" }))
    );
  },
  rank: 80,
  takes: (shape) => (elementByNumber(shape) ? ["list", "object"] : ["object"]),
  text: ({ index, fields, name, makes }, inner) =>
    index && fields.length === 0 && !makes ? `{key: ${inner(index.value)}}` : (name ?? "object"),
  expects({ fields, makes, instance }, describer) {
    if (makes?.as === "Request") return ["a URL or a path"];
    const whole = fields.length > 0 ? `an object ${outline(fields, describer)}` : "a JSON object";
    if (makes?.as === "FormData" || makes?.as === "URLSearchParams") return [whole, "a=1&b=2"];
    return instance?.kind === "value" ? [...describer.expectations(instance), whole] : [whole];
  },
  schema({ fields, index, makes, instance }, writer) {
    const whole = { ...writer.fields(fields), ...(index && entriesSchema(index, fields, writer)) };
    if (makes?.as === "Request") return { anyOf: [{ type: "string", pattern: "^(/|https?://)" }, whole] };
    return instance?.kind === "value" ? { anyOf: [writer.value(instance), whole] } : whole;
  },
};

/** Text in JSON is data, and so overrides no provider. Within a flag's JSON it may name an export, as the flag may. */
function convertField(input: unknown, shape: Shape, place: Place, convert: Convert): unknown {
  if (shape.kind !== "supplied" || typeof input !== "string") return convert(input, shape, place);
  const isName = !place.origin && !shape.isRecord && labelOf(place).startsWith("-") && REFERENCE.test(input);
  return isName ? convert(input, shape, place) : overruled(shape, place);
}

/** `{kind: box, side}`: the fields, and the value of one that has only one. */
function outline(fields: Field[], { typeText }: Describer): string {
  const names = fields.map(({ name, shape, optional }) => {
    const isTag = shape.kind === "choice" && shape.choices.length === 1;
    return `${name}${optional ? "?" : ""}${isTag ? `: ${typeText(shape)}` : ""}`;
  });
  return `{${someOf(names, 8).join(", ")}}`;
}

function entriesSchema({ key, value }: { key: Shape; value: Shape }, fields: Field[], writer: SchemaWriter) {
  const keys = writer.key(key);
  const named = fields.length > 0 ? { anyOf: [{ enum: fields.map(({ name }) => name) }, keys] } : keys;
  return { additionalProperties: writer.value(value), ...(keys !== true && { propertyNames: named }) };
}

/** For a type that is only `{ [index: number]: T }`, its T: a list is a value of such a type too. */
function elementByNumber(shape: Shape): Shape | undefined {
  const isByNumber = shape.kind === "object" && shape.fields.length === 0 && shape.index?.key.kind === "number";
  return isByNumber ? shape.index?.value : undefined;
}

const indexes = new WeakMap<Shape, Map<string, Field>>();

export function fieldsByName(shape: ShapeOf<"object">): Map<string, Field> {
  let index = indexes.get(shape);
  if (!index) {
    index = new Map(shape.fields.map((field) => [field.name, field]));
    indexes.set(shape, index);
  }
  return index;
}

/** A key with no field of its own: an entry of a Record, or something extra that only a file may carry. */
function convertUndeclared(
  value: Record<string, unknown>,
  key: string,
  shape: ShapeOf<"object">,
  place: Place,
  convert: Convert,
): unknown {
  const inner = within(place, key);
  if (shape.index) {
    const checkedKey = convert(key, shape.index.key, inner);
    return checkedKey instanceof Refusal ? checkedKey : convert(value[key], shape.index.value, inner);
  }
  const absent = shape.fields.map((field) => field.name).filter((name) => !Object.hasOwn(value, name));
  if (place.origin && nearMiss(key, absent) === undefined) return convert(value[key], { kind: "any" }, inner);
  return refuse(place, { kind: "unknown-field", at: labelOf(place), name: key, known: absent });
}

export const map: Kind<"map"> = {
  word: fromJsonWord,
  json(value, shape, place, convert) {
    const pairs: unknown = isPlainObject(value) ? Object.entries(value) : value;
    if (!Array.isArray(pairs) || !pairs.every((pair) => Array.isArray(pair) && pair.length === 2)) {
      return mismatch(shape, value, place);
    }
    const entries = (pairs as [unknown, unknown][]).map(([key, inner], index): [unknown, unknown] => {
      const at = within(place, typeof key === "string" ? key : index);
      return [convert(key, shape.key, at), convert(inner, shape.value, at)];
    });
    const result = refusalAmong(entries.flat()) ?? new Map(entries);
    const hasClash = result instanceof Map && result.size < entries.length;
    const note = "Two of its keys are the same once converted";
    return hasClash ? mismatch(shape, value, place, note) : result;
  },
  holds: (value, shape, holds) =>
    value instanceof Map &&
    [...value].every(([key, item]) => holds(key, shape.key) && (item === undefined || holds(item, shape.value))),
  rank: 90,
  takes: () => ["list", "object"],
  text: ({ key, value }, inner) => `{${inner(key)}: ${inner(value)}}`,
  expects: () => ["a JSON object"],
  schema: (shape, writer) => ({ type: "object", ...entriesSchema(shape, [], writer) }),
};

/** Lays field flags over the JSON that was given for the whole, and converts the two as one object. */
export function fromFields({ base, entries }: Fields, shape: Shape, place: Place, convert: Convert): unknown {
  if (shape.kind === "supplied" && shape.written)
    return fromFields(new Fields(base, entries), shape.written, place, convert);
  const content = base instanceof FileArgument ? base.content : base;
  if (content instanceof FromFile) {
    return fromFields(new Fields(content.input, entries), shape, { ...place, origin: content.origin }, convert);
  }
  if (depthOf(place) >= NESTING_LIMIT) {
    return refuse(place, {
      kind: "other",
      message: `a field is nested deeper than the limit of ${NESTING_LIMIT} levels`,
    });
  }
  const word = typeof content === "string" ? new Word(content) : content;
  const whole = word instanceof Word ? wholeIn(word, shape, place) : word === undefined ? {} : word;
  if (whole instanceof Refusal) return whole;
  if (!isPlainObject(whole)) return mismatch(shape, whole, place, "Its fields were also given one by one");

  const merged: Record<string, unknown> = { ...whole };
  for (const [key, entry] of entries) {
    const under = Object.hasOwn(whole, key) ? whole[key] : undefined;
    const extendsIt = entry instanceof Fields && entry.base === undefined && under !== null;
    setOwn(merged, key, extendsIt ? new Fields(under, entry.entries) : entry);
  }
  return convert(merged, shape, place);
}

function wholeIn(word: Word, shape: Shape, place: Place): unknown {
  const objects = /^\s*\{/.test(word.text) ? [] : membersOf(shape).filter((member) => member.kind === "object");
  return objects.map((member) => fieldsInWord(word, member)).find(Boolean) ?? parseWord(word, shape, place);
}

const depthOf = (place: Place): number => (place.parent ? 1 + depthOf(place.parent) : 0);
