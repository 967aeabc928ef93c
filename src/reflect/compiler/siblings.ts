import { join } from "node:path";
import { statOf } from "../../cache/stamps.ts";
import type { Store } from "../../cache/store.ts";
import type { Module } from "../../model/catalog.ts";
import { foldersAbove, nearestFile, tsconfigOf } from "../../project/files.ts";
import { nodeConditions } from "../../project/node-options.ts";

/* A module's first call borrows from its siblings: the project's modules that last had theirs, under the same options. */

interface Sibling {
  /** Of its catalog. */
  key: unknown;
  path: string;
}

/** Each one is more to read before a file is known to be new. */
const MOST_SIBLINGS = 4;

/** Where the compiler looks for types such as Node's. */
export const typeRootsAbove = (file: string): string[] =>
  [...foldersAbove(file)].map((folder) => join(folder, "node_modules", "@types"));

/** Enters a catalog among its siblings, and gives the keys of the others, the latest first. */
export function joinSiblings(store: Store, key: unknown, modules: Module[], setup: Module | undefined): unknown[] {
  if (modules.some(({ kind }) => kind !== "file")) return [];
  const entry = modules[0] as Module;
  const { tsconfig, hasGivenTsconfig, format } = entry;
  const project = tsconfig ?? nearestFile("package.json", entry.path);
  const name = ["siblings", project, hasGivenTsconfig, format, setup?.path, nodeConditions()];
  const all = store.get<Sibling[]>(name)?.value ?? [];
  const others = all.filter((one) => JSON.stringify(one.key) !== JSON.stringify(key));
  if (others.length === all.length)
    store.set(name, { value: [{ key, path: entry.path }, ...others].slice(0, MOST_SIBLINGS), stamps: {} }, true);

  const placeOf = (path: string) => [tsconfigOf(path, entry), ...typeRootsAbove(path).filter(statOf)].join("\0");
  const place = placeOf(entry.path);
  return others.filter(({ path }) => placeOf(path) === place).map((one) => one.key);
}
