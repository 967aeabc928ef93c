export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** Sets an own key as `JSON.parse` does, so that `__proto__` never alters a prototype. */
export function setOwn(object: Record<string, unknown>, key: string, value: unknown): void {
  if (key === "__proto__") {
    Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  } else object[key] = value;
}

/** A member of anything that has members; undefined for `null` and the like. */
export function memberOf(value: unknown, key: PropertyKey): unknown {
  return (value as Record<PropertyKey, unknown> | null | undefined)?.[key];
}

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof memberOf(value, "then") === "function";

export const errorCode = (error: unknown): unknown => memberOf(error, "code");

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** What `read` gives, or nothing if it throws. */
export function quietly<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
