import { join, resolve } from "node:path";
import { globSync } from "tinyglobby";
import { LISTINGS, stampOf } from "../cache/stamps.ts";
import type { Stamped } from "../cache/store.ts";
import type { Module } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import { built, typesFile, wordFor } from "./built.ts";
import { isSource, type Locating, moduleAt } from "./module.ts";

/** The modules that a glob matches, in natural order: 2 before 10. */
export function locateAll(pattern: string, options: Locating): Module[] {
  const ignore = pattern.includes("node_modules") ? [] : ["**/node_modules/**"];
  const portable = process.platform === "win32" ? pattern.replaceAll("\\", "/") : pattern;
  const words = built
    ? builtMatching(portable, built.root)
    : globSync(portable, { ignore, expandDirectories: false, absolute: resolve(pattern) === pattern });
  const modules = words
    .filter(isSource)
    .sort(naturally)
    .map((word) => moduleAt(resolve(built?.root ?? "", word), word, "file", options));

  const [first] = modules;
  if (!first) throw new UsageError(`no module matches ${pattern}`);
  const stranger = modules.find((module) => module.tsconfig !== first.tsconfig);
  if (stranger) {
    throw new UsageError(
      `${first.word} and ${stranger.word} don't share a tsconfig. Narrow the glob, or name one with --tsconfig`,
    );
  }
  return modules;
}

/** A build has no sources to match, but it has a file of types under the name of each. */
function builtMatching(pattern: string, root: string): string[] {
  const settings = { cwd: join(root, typesFile(""), ".."), expandDirectories: false };
  const match = (one: string) => globSync(`${one.replace(/\*\*$/, "**/*")}.json`, settings);
  const found = [pattern, wordFor(resolve(pattern))].filter((one) => !/^(\.\.|\/)/.test(one)).map(match);
  return (found.find((files) => files.length > 0) ?? []).map((file) => file.slice(0, -".json".length));
}

/** The source files that some patterns match below a folder, with stamps of the folders in which another could appear. */
export function sourcesMatching(patterns: string[], cwd: string): Stamped<string[]> {
  const settings = { cwd, ignore: ["**/node_modules/**"], absolute: true, expandDirectories: false };
  const starts = patterns.flatMap((pattern) =>
    pattern.split("/").map((_, index, parts) => parts.slice(0, index + 1).join("/")),
  );
  const folders = [
    cwd,
    ...globSync(
      starts.filter((start) => !/^(!|\.$)/.test(start)),
      { ...settings, onlyDirectories: true },
    ),
  ];
  const keys = folders.map((folder) => resolve(folder) + LISTINGS.modules);
  const stamps = Object.fromEntries(keys.map((key) => [key, stampOf(key)]));
  const files = globSync(patterns, settings).map((file) => resolve(file));
  return { value: files.filter(isSource).sort(naturally), stamps };
}

/** Runs of digits compare as numbers. No locale takes part, so the order is the same on every machine. */
export function naturally(a: string, b: string): number {
  const key = (word: string) => word.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(40, "0"));
  const compare = (x: string, y: string) => Number(x > y) - Number(x < y);
  return compare(key(a), key(b)) || compare(a, b);
}
