import { memberOf, setOwn } from "../../model/values.ts";

/* The web's types are known by their tags: to name the global `Response` would load all of `fetch`, and packages have their own. */

export interface WebResponse {
  ok: boolean;
  status: number;
  statusText: string;
  headers: Iterable<[string, string]> & { get(name: string): string | null };
  body: (AsyncIterable<Uint8Array> & { locked?: boolean }) | null;
  bodyUsed: boolean;
}

export const isResponse = (value: unknown): value is WebResponse =>
  memberOf(value, Symbol.toStringTag) === "Response" && typeof memberOf(value, "arrayBuffer") === "function";

export function isBlob(value: unknown): value is Blob {
  const tag = memberOf(value, Symbol.toStringTag);
  return (tag === "Blob" || tag === "File") && typeof memberOf(value, "stream") === "function";
}

/** Cookies can't be joined by commas as other headers are, so they are a list. */
export function headersOf({ headers }: WebResponse): Record<string, string | string[]> {
  const object: Record<string, string | string[]> = {};
  for (const [name, value] of headers)
    setOwn(object, name, name === "set-cookie" ? [...(object[name] ?? []), value] : value);
  return object;
}
