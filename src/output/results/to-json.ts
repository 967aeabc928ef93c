import { types } from "node:util";
import { memberOf, setOwn } from "../../model/values.ts";
import { unfold, type Walk } from "./cycles.ts";
import { ownText, publicGetters } from "./instance-text.ts";
import { methodOf } from "./methods.ts";
import { headersOf, isBlob, isResponse } from "./web.ts";

export const isError = (value: unknown): value is Error =>
  typeof value === "object" && (value instanceof Error || Object.prototype.toString.call(value) === "[object Error]");

/** The bytes of a Buffer, a Uint8Array or an ArrayBuffer. */
export function bytesOf(value: unknown): Buffer | undefined {
  if (typeof value !== "object") return undefined;
  if (value instanceof Uint8Array || value instanceof DataView)
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer || value instanceof SharedArrayBuffer ? Buffer.from(value) : undefined;
}

/** JSON that drops no data silently. */
export const toJson = (value: unknown, indent?: number): string => JSON.stringify(toPlain(value) ?? null, null, indent);

/** A value as plain JSON data, or undefined. */
export const toPlain = (value: unknown): unknown =>
  typeof value === "object" && value !== null ? unfold(value, objectToPlain, scalarToPlain) : scalarToPlain(value);

function scalarToPlain(value: unknown): unknown {
  switch (typeof value) {
    case "bigint":
    case "symbol":
      return value.toString();
    case "number":
      return Number.isFinite(value) ? value : String(value);
    case "function":
      // To a client's proxy, even `name` is the path of a remote call.
      return `[Function ${(!types.isProxy(value) && value.name) || "(anonymous)"}]`;
    default:
      return value;
  }
}

function objectToPlain(value: object, walk: Walk): unknown {
  const list = (items: Iterable<unknown>) => Array.from(items, (item) => walk.inner(item) ?? null);
  const bytes = bytesOf(value);
  if (bytes) return bytes.toString("base64");
  if (value instanceof Date && Number.isNaN(value.getTime())) return "Invalid Date";
  const toJSON = methodOf(value, "toJSON");
  const own = toJSON ? toJSON("") : value;
  if (own !== value) return walk.inner(own);

  if (Array.isArray(value) || value instanceof Set || ArrayBuffer.isView(value))
    return list(value as Iterable<unknown>);
  if (value instanceof Map) {
    return [...value.keys()].every((key) => typeof key === "string") ? fieldsOf([...value], walk) : list(value);
  }
  if (isError(value)) {
    const hidden = ["name", "message", "cause", "errors"].map((key): [string, unknown] => [key, memberOf(value, key)]);
    return fieldsOf([...hidden, ...Object.entries(value)], walk);
  }
  if (isBoxed(value)) return toPlain(value.valueOf());
  const entries = Object.entries(value);
  if (entries.length > 0) return fieldsOf(entries, walk);

  // These keep their data out of sight, and would come out as {}.
  if (value instanceof RegExp) return String(value);
  if (Symbol.iterator in value && !("next" in value)) return list(value as Iterable<unknown>);
  // Only a result that is itself one of these two has its content read.
  if (isResponse(value)) return { status: value.status, headers: headersOf(value) };
  if (isBlob(value)) return { name: memberOf(value, "name"), type: value.type, size: value.size };
  return ownText(value) ?? instanceToPlain(value, walk);
}

const isBoxed = (value: object) => [String, Number, Boolean, BigInt].some((box) => value instanceof box);

/** A getter such as `negated` may make new instances without end. */
const DEEPEST_OF_A_CLASS = 3;

function instanceToPlain(value: object, walk: Walk): unknown {
  const tag = memberOf(value, Symbol.toStringTag);
  if (typeof tag === "string") return tag === "Module" ? {} : `[${tag}]`;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return {};
  const getters = publicGetters(value);
  const depth = walk.above().filter((outer) => Object.getPrototypeOf(outer) === prototype).length;
  return getters.length > 0 && depth > DEEPEST_OF_A_CLASS ? `[${value.constructor.name}]` : fieldsOf(getters, walk);
}

/** The text of an instance that has nothing else to show. */
export function instanceText(value: object): string | undefined {
  if (value.toString === Object.prototype.toString || Symbol.iterator in value || "toJSON" in value) return undefined;
  const hasOtherForm = isError(value) || isBoxed(value) || value instanceof RegExp || Object.keys(value).length > 0;
  return hasOtherForm ? undefined : ownText(value);
}

function fieldsOf(entries: [string, unknown][], walk: Walk): object {
  const object = {};
  for (const [key, inner] of entries) setOwn(object, key, walk.inner(inner));
  return object;
}
