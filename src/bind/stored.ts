import { type Need, Placeholder } from "../model/call.ts";
import { digestForm, mapValue } from "../model/encoding.ts";
import { isPlainObject, setOwn } from "../model/values.ts";
import { Typed, Word } from "./given.ts";

/* A stored argument is checked by converting it again, which must give the very same value. */

/** A value as the converters take it. What callfn fills in is left out. */
export function asInput(value: unknown): unknown {
  if (value instanceof Placeholder) return value.need.kind === "item" ? asInput(value.need.value) : undefined;
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(asInput);
  if (value instanceof Set || value instanceof Map) return new Typed(value, [...value].map(asInput));
  if (value instanceof Date) return new Typed(value, new Word(value.toISOString()));
  if (value instanceof URL || value instanceof RegExp) return new Typed(value, new Word(String(value)));
  if (!isPlainObject(value)) return new Typed(value, new Word(Buffer.from(value as Uint8Array).toString()));
  const fields = {};
  for (const [key, inner] of Object.entries(value)) {
    const input = asInput(inner);
    if (input !== undefined) setOwn(fields, key, input);
  }
  return fields;
}

export function isSameValue(stored: unknown, converted: unknown): boolean {
  const defined = (object: object): unknown =>
    isPlainObject(object) && Object.values(object).includes(undefined)
      ? mapValue(Object.fromEntries(Object.entries(object).filter(([, inner]) => inner !== undefined)), defined)
      : object;
  const formOf = (value: unknown): unknown => digestForm(mapValue(value, defined), formOfNeed);
  function formOfNeed(need: Need): unknown {
    if (need.kind === "item") return formOf(need.value);
    if (need.kind === "made") return formOf(need.from);
    return need.kind === "export" || need.kind === "stream" ? [need.kind] : undefined;
  }
  return JSON.stringify(formOf(stored)) === JSON.stringify(formOf(converted));
}
