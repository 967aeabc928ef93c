import type { Step } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import { isForbidden, loosely, suggest } from "../model/names.ts";
import { memberOf } from "../model/values.ts";

export type Constructor = new (...args: unknown[]) => Record<string, unknown>;

/** What a path leads to, and the object that is its `this`. */
export interface Reached {
  owner: unknown;
  value: unknown;
}

/** Follows a target's steps through a loaded module. */
export function walk(
  exports: unknown,
  steps: Step[],
  construct: (type: unknown) => unknown = () => undefined,
): Reached {
  let reached: Reached = { owner: undefined, value: exports };
  const names: string[] = [];
  for (const step of steps) {
    const owner = reached.value;
    if (step.kind === "new") reached = { owner: undefined, value: construct(owner) };
    else if (names.length === 0) reached = exportOf(exports, step);
    else if (owner === undefined || owner === null)
      throw new UsageError(`${names.join(".")} is ${owner}, so it has no ${step.key}`);
    else
      reached = {
        owner,
        value: step.kind === "entry" ? entryOf(owner, step.key, names.join(".")) : memberOf(owner, step.key),
      };
    if (step.kind !== "new") names.push(step.key);
  }
  return reached;
}

/** Types may describe ESM where CommonJS runs, or the reverse, and the two nest their default exports differently. */
function exportOf(exports: unknown, { kind, key }: Step & { key: string }): Reached {
  const inner = has(exports, "default") ? memberOf(exports, "default") : undefined;
  if (key === "default") {
    if (!has(exports, "default")) return { owner: undefined, value: exports };
    const isNested = memberOf(inner, "__esModule") && has(inner, "default");
    return { owner: exports, value: isNested ? memberOf(inner, "default") : inner };
  }
  const owner = [exports, inner].find((candidate) => has(candidate, key)) ?? exports;
  if (kind === "entry") return { owner, value: entryOf(owner, key, "the module") };
  const value = memberOf(owner, key);
  if (value === undefined && !has(owner, key))
    throw new UsageError(`the module's types declare ${key}, but once loaded it has no such export`);
  return { owner, value };
}

function has(owner: unknown, key: string): boolean {
  return isHolder(owner) && key in owner && chainOf(owner).some((link) => Object.hasOwn(link, key));
}

const isHolder = (value: unknown): value is object =>
  (typeof value === "object" && value !== null) || typeof value === "function";

/** An object and its prototypes, short of those that every object or function has. */
function chainOf(object: object | null): object[] {
  const isBase = object === null || object === Object.prototype || object === Function.prototype;
  return isBase ? [] : [object, ...chainOf(Object.getPrototypeOf(object))];
}

function entryOf(table: unknown, key: string, name: string): unknown {
  if (!(table instanceof Map) && !Array.isArray(table) && has(table, key)) return memberOf(table, key);
  const keys: unknown[] = table instanceof Map ? [...table.keys()] : isHolder(table) ? Object.keys(table) : [];
  const named = keys.filter((one) => typeof one !== "object" && typeof one !== "symbol" && !isForbidden(String(one)));
  const exact = named.filter((one) => String(one) === key);
  const matches = exact.length > 0 ? exact : named.filter((one) => loosely(String(one)) === loosely(key));
  if (matches.length === 1 || exact.length > 0)
    return table instanceof Map ? table.get(matches[0]) : memberOf(table, String(matches[0]));

  const known = named.map(String);
  const guess = suggest(key, known);
  const hint = guess
    ? `Did you mean ${guess}?`
    : `It has ${known.slice(0, 20).join(", ") || "none"}${known.length > 20 ? ", …" : ""}`;
  throw new UsageError(`${name} has no entry "${key}". ${hint}`);
}
