import { memberOf, setOwn } from "../model/values.ts";

export const isError = (value: unknown): value is Error =>
  value instanceof Error || Object.prototype.toString.call(value) === "[object Error]";

/** The bytes of a Buffer, a Uint8Array or an ArrayBuffer. */
export function bytesOf(value: unknown): Buffer | undefined {
  if (value instanceof Uint8Array || value instanceof DataView)
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer || value instanceof SharedArrayBuffer ? Buffer.from(value) : undefined;
}

/** JSON that drops no data silently. */
export const toJson = (value: unknown, indent?: number): string => JSON.stringify(toPlain(value) ?? null, null, indent);

/** A value as plain JSON data, or undefined. */
export function toPlain(value: unknown, above: object[] = []): unknown {
  switch (typeof value) {
    case "bigint":
    case "symbol":
      return value.toString();
    case "number":
      return Number.isFinite(value) ? value : String(value);
    case "function":
      return `[Function ${value.name || "(anonymous)"}]`;
    case "object": {
      if (value === null) return null;
      if (above.includes(value)) return "[Circular]";
      above.push(value);
      const plain = objectToPlain(value, above);
      above.pop();
      return plain;
    }
    default:
      return value;
  }
}

function objectToPlain(value: object, above: object[]): unknown {
  const list = (items: Iterable<unknown>) => Array.from(items, (item) => toPlain(item, above) ?? null);
  const bytes = bytesOf(value);
  if (bytes) return bytes.toString("base64");
  if (value instanceof Date && Number.isNaN(value.getTime())) return "Invalid Date";
  const toJSON = memberOf(value, "toJSON");
  const own: unknown = typeof toJSON === "function" ? toJSON.call(value, "") : value;
  if (own !== value) return toPlain(own, above);

  if (Array.isArray(value) || value instanceof Set || ArrayBuffer.isView(value))
    return list(value as Iterable<unknown>);
  if (value instanceof Map) {
    return [...value.keys()].every((key) => typeof key === "string") ? fieldsOf([...value], above) : list(value);
  }
  if (isError(value)) {
    const hidden = ["name", "message", "cause", "errors"].map((key): [string, unknown] => [key, memberOf(value, key)]);
    return fieldsOf([...hidden, ...Object.entries(value)], above);
  }
  if ([String, Number, Boolean, BigInt].some((box) => value instanceof box)) return toPlain(value.valueOf());
  const entries = Object.entries(value);
  if (entries.length > 0) return fieldsOf(entries, above);

  // These keep their data out of sight, and would come out as {}.
  if (value instanceof RegExp) return String(value);
  if (Symbol.iterator in value && !("next" in value)) return list(value as Iterable<unknown>);
  const tag = memberOf(value, Symbol.toStringTag);
  return typeof tag === "string" && tag !== "Module" ? `[${tag}]` : {};
}

function fieldsOf(entries: [string, unknown][], above: object[]): object {
  const object = {};
  for (const [key, inner] of entries) setOwn(object, key, toPlain(inner, above));
  return object;
}
