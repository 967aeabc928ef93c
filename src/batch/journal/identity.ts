import { hash } from "node:crypto";
import { relative } from "node:path";
import { type Call, Placeholder } from "../../model/call.ts";
import type { Module } from "../../model/catalog.ts";

/* How a journal knows a call. This is part of its format: any change to what is hashed needs a new version. */

/** A file by its path from the journal's folder, so that the two can move together; anything else by its name. */
export function moduleName({ kind, path, word }: Module, folder: string): string {
  return kind === "file" ? relative(folder, path).replaceAll("\\", "/") : kind === "builtin" ? path : word;
}

/** 128 bits of SHA-256 over the module, the function and the converted arguments, in hex. */
export function callDigest(call: Call, nameOf: (module: Module) => string): string {
  const args = [call.args, call.newArgs ?? []].map((list) =>
    withoutSignals(list).map((value) => canonical(value, nameOf)),
  );
  return hash("sha256", JSON.stringify([nameOf(call.module), call.target.name, ...args]), "hex").slice(0, 32);
}

const isSignal = (value: unknown) => value instanceof Placeholder && value.need.kind === "signal";

/** Adding an AbortSignal to a function doesn't make its finished calls new ones. */
function withoutSignals(args: unknown[]): unknown[] {
  const kept = args.filter((value) => !isSignal(value));
  return kept.slice(0, kept.findLastIndex((value) => value !== undefined) + 1);
}

/** Text, booleans, null and finite numbers stand as they are. All else is a list that starts with its kind. */
function canonical(value: unknown, nameOf: (module: Module) => string): unknown {
  if (value === undefined) return ["undefined"];
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)))
    return [typeof value, String(value)];
  if (typeof value !== "object" || value === null) return value;
  const each = (items: Iterable<unknown>) => Array.from(items, (item) => canonical(item, nameOf));
  if (Array.isArray(value)) return ["list", ...each(value)];
  if (value instanceof Set) return ["set", ...each(value)];
  if (value instanceof Map) return ["map", ...each(value)];
  if (value instanceof Date) return ["date", value.toISOString()];
  if (value instanceof URL) return ["url", value.href];
  if (value instanceof RegExp) return ["regexp", String(value)];
  if (value instanceof Uint8Array || value instanceof ArrayBuffer)
    return ["bytes", Buffer.from(new Uint8Array(value)).toString("base64")];
  if (value instanceof Placeholder) {
    const { need } = value;
    if (need.kind === "stream") return ["stream", need.elements ? each(need.elements) : need.digest?.()];
    const source = need.kind === "export" ? need.source : undefined;
    return source
      ? ["export", nameOf(source.module), ...source.steps.map((step) => ("key" in step ? step.key : ""))]
      : ["signal"];
  }
  const fields = Object.entries(value).filter(([, inner]) => !isSignal(inner));
  return [
    "object",
    ...fields.sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, inner]) => [key, canonical(inner, nameOf)]),
  ];
}
