export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** Sets an own key as `JSON.parse` does, so that `__proto__` never alters a prototype. */
export function setOwn(object: Record<string, unknown>, key: string, value: unknown): void {
  if (key === "__proto__") {
    Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  } else object[key] = value;
}

/** A deep copy of converted arguments. `replace` sees every object first, and returns it to have it copied. */
export function mapValue(value: unknown, replace: (object: object) => unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  const replaced = replace(value);
  if (replaced !== value) return replaced;
  const map = (inner: unknown) => mapValue(inner, replace);
  if (Array.isArray(value)) return value.map(map);
  if (value instanceof Set) return new Set([...value].map(map));
  if (value instanceof Map) return new Map([...value].map(([key, inner]) => [map(key), map(inner)]));
  if (value instanceof Date) return new Date(value);
  if (value instanceof RegExp) return new RegExp(value);
  if (value instanceof URL) return new URL(value);
  if (value instanceof ArrayBuffer) return value.slice(0);
  if (value instanceof Uint8Array) return Buffer.isBuffer(value) ? Buffer.from(value) : value.slice();
  if (!isPlainObject(value)) return value;
  const copy = {};
  for (const key of Object.keys(value)) setOwn(copy, key, map(value[key]));
  return copy;
}

/** A member of anything that has members; undefined for `null` and the like. */
export function memberOf(value: unknown, key: PropertyKey): unknown {
  return (value as Record<PropertyKey, unknown> | null | undefined)?.[key];
}

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof memberOf(value, "then") === "function";

export const errorCode = (error: unknown): unknown => memberOf(error, "code");

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
