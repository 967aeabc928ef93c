/* Every class of value that an argument can be, and how each is copied, sent as JSON, digested and written as input. */
import { Placeholder } from "./call.ts";
import { type Need, rulesOf } from "./needs.ts";
import { isPlainObject, setOwn } from "./values.ts";

type Inner = (value: unknown) => unknown;

/** `encode` and `digest` give what follows the class's name in a list. `inner` does the same job for a value within. */
interface ValueClass<Value> {
  holds(value: unknown): boolean;
  /** Left out where a value can't be changed. */
  copy?(value: Value, inner: Inner): Value;
  encode(value: Value, inner: Inner): unknown[];
  decode(parts: unknown[], inner: Inner): Value;
  /** Where it differs from `encode`. Journals store digests, so neither may change what a digest holds. */
  digest?(value: Value, inner: Inner): unknown[];
  /** As a user gives it: a word, or JSON. Left out where that is the value itself. */
  written?(value: Value, inner: Inner): unknown;
}

const each = (items: Iterable<unknown>, inner: Inner) => [...items].map((item) => inner(item));

const list: ValueClass<unknown[]> = { holds: Array.isArray, copy: each, encode: each, decode: each, written: each };

const object: ValueClass<Record<string, unknown>> = {
  holds: isPlainObject,
  copy(value, inner) {
    const copy = {};
    for (const key of Object.keys(value)) setOwn(copy, key, inner(value[key]));
    return copy;
  },
  encode: (value, inner) => Object.keys(value).map((key) => [key, inner(value[key])]),
  decode(parts, inner) {
    const value = {};
    for (const [key, data] of parts.map(asPair)) setOwn(value, asText(key), inner(data));
    return value;
  },
  digest: (value, inner) =>
    Object.keys(value)
      .sort()
      .map((key) => [key, inner(value[key])])
      .filter(([, form]) => form !== undefined),
  written: (value, inner) =>
    Object.fromEntries(
      Object.keys(value)
        .map((key) => [key, inner(value[key])])
        .filter(([, input]) => input !== undefined),
    ),
};

const set: ValueClass<Set<unknown>> = {
  holds: (value) => value instanceof Set,
  copy: (value, inner) => new Set(each(value, inner)),
  encode: each,
  decode: (parts, inner) => new Set(each(parts, inner)),
  written: each,
};

const map: ValueClass<Map<unknown, unknown>> = {
  holds: (value) => value instanceof Map,
  copy: (value, inner) => new Map([...value].map(([key, item]) => [inner(key), inner(item)])),
  encode: each,
  decode: (parts, inner) => new Map(each(parts, inner).map(asPair)),
  written: (value, inner) => [...value].map((pair) => each(pair, inner)),
};

const date: ValueClass<Date> = {
  holds: (value) => value instanceof Date,
  copy: (value) => new Date(value),
  encode: (value) => [value.toISOString()],
  decode([text]) {
    const value = new Date(asText(text));
    return value.toJSON() === text ? value : malformed("a date");
  },
  written: (value) => value.toISOString(),
};

const url: ValueClass<URL> = {
  holds: (value) => value instanceof URL,
  copy: (value) => new URL(value),
  encode: (value) => [value.href],
  decode: ([href]) => new URL(asText(href)),
  written: String,
};

const regexp: ValueClass<RegExp> = {
  holds: (value) => value instanceof RegExp,
  copy: (value) => new RegExp(value),
  encode: (value) => [value.source, value.flags],
  decode: ([source, flags]) => new RegExp(asText(source), asText(flags)),
  digest: (value) => [String(value)],
  written: String,
};

type Bytes = Uint8Array | ArrayBuffer;

export function bytesAs(content: Buffer, as: "Buffer" | "Uint8Array" | "ArrayBuffer"): Bytes {
  if (as === "Buffer") return content;
  const copy = new Uint8Array(content);
  return as === "Uint8Array" ? copy : copy.buffer;
}

const base64 = (value: Bytes) => Buffer.from(new Uint8Array(value)).toString("base64");

const bytes: ValueClass<Bytes> = {
  holds: (value) => value instanceof Uint8Array || value instanceof ArrayBuffer,
  copy: (value) => (Buffer.isBuffer(value) ? Buffer.from(value) : value.slice(0)),
  encode: (value) => [base64(value), value.constructor.name],
  decode([text, as]) {
    const content = Buffer.from(asText(text), "base64");
    const isKnown = as === "Buffer" || as === "Uint8Array" || as === "ArrayBuffer";
    return isKnown && content.toString("base64") === text ? bytesAs(content, as) : malformed("bytes");
  },
  digest: (value) => [base64(value)],
  written: (value) => Buffer.from(new Uint8Array(value)).toString(),
};

const bigint: ValueClass<bigint> = {
  holds: (value) => typeof value === "bigint",
  encode: (value) => [String(value)],
  decode: ([digits]) => (/^-?\d+$/.test(asText(digits)) ? BigInt(asText(digits)) : malformed("an integer")),
  written: String,
};

/** Only the numbers that JSON can't write get here. */
const number: ValueClass<number> = {
  holds: (value) => typeof value === "number",
  encode: (value) => [value === 0 ? "-0" : String(value)],
  decode: ([text]) => (/^(NaN|-?Infinity|-0)$/.test(asText(text)) ? Number(text) : malformed("a number")),
};

const absent: ValueClass<undefined> = {
  holds: (value) => value === undefined,
  encode: () => [],
  decode: () => undefined,
};

/** By the names that are stored, the commonest first. */
const BY_NAME = { list, object, undefined: absent, date, bigint, set, map, url, regexp, bytes, number };
const CLASSES = Object.entries(BY_NAME).map(([name, methods]) => ({ name, ...(methods as ValueClass<unknown>) }));

const findClass = (value: unknown) => CLASSES.find(({ holds }) => holds(value));

function classOf(value: unknown) {
  // Some drivers give their rows no prototype.
  const found = findClass(value) ?? (Object.getPrototypeOf(value) === null ? findClass({}) : undefined);
  if (!found) throw new TypeError(`${Object.prototype.toString.call(value)} has no written form`);
  return found;
}

const isJsonScalar = (value: unknown) =>
  typeof value === "string" || Number.isFinite(value) || typeof value === "boolean" || value === null;

/** A deep copy of converted arguments. `replace` sees every object first, and returns it to have it copied. */
export function mapValue(value: unknown, replace: (object: object) => unknown): unknown {
  const copy: Inner = (item) => {
    if (typeof item !== "object" || item === null) return item;
    const replaced = replace(item);
    return replaced === item ? (findClass(item)?.copy?.(item, copy) ?? item) : replaced;
  };
  return copy(value);
}

export function placeholdersIn(values: unknown[]): Placeholder[] {
  const found: Placeholder[] = [];
  mapValue(values, (value) => {
    if (value instanceof Placeholder) {
      found.push(value);
      if (value.need.kind === "made") for (const inner of placeholdersIn([value.need.from])) found.push(inner);
    }
    return ArrayBuffer.isView(value) ? undefined : value;
  });
  return found;
}

/** A value as JSON that loses nothing: a scalar as it is, and all else as a list that starts with its class. */
export function encodeValue(value: unknown, encodeNeed: (need: Need) => unknown): unknown {
  if (isJsonScalar(value) && !Object.is(value, -0)) return value;
  if (value instanceof Placeholder)
    return ["need", encodeNeed(withContent(value.need, (content) => encodeValue(content, encodeNeed)))];
  const { name, encode } = classOf(value);
  return [name, ...encode(value, (item) => encodeValue(item, encodeNeed))];
}

/** The inverse of `encodeValue`. It throws if the data is malformed. */
export function decodeValue(data: unknown, decodeNeed: (data: unknown) => Need): unknown {
  if (isJsonScalar(data)) return data;
  const [name, ...parts] = Array.isArray(data) ? (data as unknown[]) : malformed("a list");
  if (name === "need")
    return new Placeholder(withContent(decodeNeed(asPair(data)[1]), (content) => decodeValue(content, decodeNeed)));
  const { decode } = CLASSES.find((one) => one.name === name) ?? malformed("a class of value");
  return decode(parts, (item) => decodeValue(item, decodeNeed));
}

const withContent = (need: Need, inner: Inner): Need => rulesOf(need).withContent?.(need, inner) ?? need;

/** What a journal hashes of a value, as in docs/journal.md. A field that holds a need with no form is left out. */
export function digestForm(value: unknown, formOfNeed: (need: Need) => unknown): unknown {
  if (isJsonScalar(value)) return value;
  if (value instanceof Placeholder) return formOfNeed(value.need);
  const { name, encode, digest = encode } = classOf(value);
  return [name, ...digest(value, (item) => digestForm(item, formOfNeed))];
}

/** A value as a user gives it. `inner` does the same for the values within. */
export const writtenForm = (value: unknown, inner: Inner): unknown =>
  findClass(value)?.written?.(value, inner) ?? value;

function malformed(expected: string): never {
  throw new TypeError(`malformed value: expected ${expected}`);
}

const asText = (data: unknown) => (typeof data === "string" ? data : malformed("text"));

const asPair = (data: unknown) =>
  Array.isArray(data) && data.length === 2 ? (data as [unknown, unknown]) : malformed("a pair");

/** A copy of an item of `--each`, in which an object with no prototype is a plain one. */
export function plainItem(value: unknown): unknown {
  return mapValue(value, (object) => (Object.getPrototypeOf(object) === null ? plainItem({ ...object }) : object));
}
