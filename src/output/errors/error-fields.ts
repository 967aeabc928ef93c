import { EventEmitter } from "node:events";
import { inspect, types } from "node:util";
import { isSecretName } from "../../model/names.ts";
import { isPlainObject, memberOf, quietly, setOwn } from "../../model/values.ts";
import { instanceText, isError } from "../results/to-json.ts";
import { safeLine, shorten } from "../text.ts";
import { MASK, maskMessage, maskText } from "./secrets.ts";

const MOST_LEVELS = 4;
const MOST_ENTRIES = 25;
const MOST_ITEMS = 10;
/** For one field, at all its levels. */
const MOST_VALUES = 80;
const LONGEST_TEXT = 300;
const LONGEST_OBJECT = 2000;

/** All that is worth showing of a request, a response or a socket. */
const HTTP_FIELDS = ["method", "url", "status", "statusCode", "statusText", "statusMessage", "headers", "body"];

/** An error's own fields, such as a database's `code` or an API's `response`: kept short, and with secrets masked. */
export function describeFields(error: Error): string[] {
  const shownElsewhere = [
    "name",
    "message",
    "stack",
    "requireStack",
    "cause",
    ...(error instanceof AggregateError ? ["errors"] : []),
  ];
  const seen = new Set<unknown>([error]);
  // got hides its response from a listing, and that is where the reason is.
  const keys = [...new Set([...Object.keys(error), "response"])].filter((key) => !shownElsewhere.includes(key));
  const lines = keys.slice(0, 2 * MOST_ENTRIES).map((key) => {
    const value = read(error, key);
    if (value === null || !isShown(value)) return undefined;
    if (typeof value !== "object" && String(error.message).includes(String(value))) return undefined;
    const name = safeLine(shorten(key, LONGEST_TEXT));
    if (isSecretName(key)) return `  ${name}: ${MASK}`;
    if (typeof value !== "object") return `  ${name}: ${safeLine(shortText(String(value)))}`;
    return `  ${name}: ${describeObject(value, key, seen)}`;
  });
  return lines.filter((line) => line !== undefined);
}

/** An object that was thrown, and is no Error. */
export function describeThrown(value: object): string {
  try {
    const text = asLeaf(value) === undefined ? instanceText(value) : undefined;
    if (text !== undefined) return maskMessage(text);
    const isNamed = !isPlainObject(value) && !Array.isArray(value) && Object.getPrototypeOf(value) !== null;
    return `${isNamed ? `${className(value)} ` : ""}${describeObject(value)}`;
  } catch {
    return "[unreadable]";
  }
}

/** An object on one line. Those in `seen` are only named. */
function describeObject(value: object, name = "", seen = new Set<unknown>()): string {
  const text = inspect(outline(name, value, seen), { depth: null, breakLength: Infinity, compact: true });
  return safeLine(shorten(text, LONGEST_OBJECT));
}

const label = (text: string) => ({ [inspect.custom]: () => text });
const isShown = (value: unknown) => value !== undefined && typeof value !== "function" && typeof value !== "symbol";
const shortText = (text: string) => shorten(maskText(text.slice(0, 10 * LONGEST_TEXT)), LONGEST_TEXT);

function read(object: object, key: string): unknown {
  return quietly(() => memberOf(object, key));
}

/** A small plain copy. It is made level by level, so that one large branch doesn't crowd out those after it. */
function outline(name: string, value: object, seen: Set<unknown>): unknown {
  const top: Record<string, unknown> = {};
  const queue = [{ into: top, key: name, value: value as unknown, level: 1 }];
  for (const { into, key, value, level } of queue) {
    try {
      const plain = asLeaf(value);
      if (plain !== undefined) setOwn(into, key, plain);
      else if (level > MOST_LEVELS || queue.length > MOST_VALUES || seen.has(value)) setOwn(into, key, kindOf(value));
      else {
        seen.add(value);
        const isList = Array.isArray(value) || types.isSet(value);
        const most = isList ? MOST_ITEMS : MOST_ENTRIES;
        const entries = entriesOf(value as object, key, most + 1);
        const copy = (isList ? [] : {}) as Record<string, unknown>;
        for (const [inner, item] of entries.slice(0, most)) {
          setOwn(copy, inner, label(MASK));
          if (!isSecretName(inner)) queue.push({ into: copy, key: inner, value: item, level: level + 1 });
        }
        if (entries.length > most) setOwn(copy, isList ? String(most) : "…", label("…"));
        setOwn(into, key, entries.length === 0 && isConnection(value) ? kindOf(value) : copy);
      }
    } catch {
      setOwn(into, key, label("[unreadable]"));
    }
  }
  return top[name];
}

/** What stands for a value that has no parts to show. */
function asLeaf(value: unknown): unknown {
  if (typeof value === "string") return shortText(value);
  if (typeof value === "function" || value === undefined) return label(typeof value);
  if (typeof value !== "object" || value === null) return value;
  if (types.isDate(value)) return new Date(value);
  if (value instanceof URL || value instanceof URLSearchParams || types.isRegExp(value)) return shortText(`${value}`);
  return ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value) ? kindOf(value) : undefined;
}

const keyText = (key: unknown) => (typeof key === "function" ? "function" : shortText(String(key)));
const kindOf = (value: unknown) => label(`[${className(value)}]`);
const className = (value: unknown) =>
  String(memberOf(memberOf(Object.getPrototypeOf(value), "constructor"), "name") || "Object");

/** By its tag, since a library's own `Headers` or `Response` is not Node's. */
const hasTag = (value: unknown, ...tags: string[]) => tags.includes(memberOf(value, Symbol.toStringTag) as string);
const isConnection = (value: unknown) =>
  value instanceof EventEmitter || hasTag(value, "Request", "Response", "ReadableStream");

function entriesOf(value: object, name: string, most: number): [string, unknown][] {
  if (Array.isArray(value) || types.isSet(value)) {
    const items = take(value, most);
    // Headers also come as a list of names and values, flat or in pairs.
    const isHeaders = /headers/i.test(name) || (/^\d+$/.test(name) && items.length === 2);
    const isHidden = (at: number) =>
      isHeaders && at % 2 === 1 && typeof items[at - 1] === "string" && isSecretName(items[at - 1] as string);
    return items.map((item, at) => [String(at), isHidden(at) ? MASK : item]);
  }
  if (types.isMap(value) || hasTag(value, "Headers", "FormData"))
    return take(value as Map<unknown, unknown>, most).map(([key, item]) => [keyText(key), item]);

  // A name that starts with _ is a library's own state, such as the raw text of a request.
  const own = isConnection(value) ? HTTP_FIELDS : Object.keys(value).filter((key) => !/^_(?!(id|tag)$)/.test(key));
  const keys = [...new Set([...(isError(value) ? ["name", "message"] : []), ...own.slice(0, 4 * most)])];
  const entries = keys.map((key): [string, unknown] => [key, read(value, key)]);
  return entries.filter(([, item]) => isShown(item));
}

function take<T>(items: Iterable<T>, most: number): T[] {
  const taken: T[] = [];
  for (const item of items) if (taken.push(item) === most) break;
  return taken;
}
