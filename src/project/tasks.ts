import { readFileSync } from "node:fs";
import { basename, extname, relative } from "node:path";
import type { Store } from "../cache/store.ts";
import type { Module } from "../model/catalog.ts";
import { loosely } from "../model/names.ts";
import { type Locating, moduleAt } from "./module.ts";
import type { Settings } from "./settings.ts";

/** The files that `"tasks"` in the settings names. */
export async function taskFiles({ root, tasks }: Settings, store: Store): Promise<string[]> {
  if (root === undefined || tasks.length === 0) return [];
  const key = ["tasks", root, tasks];
  const known = store.get<string[]>(key);
  if (known) return known.value;
  const found = (await import("./glob.ts")).sourcesMatching(tasks, root);
  store.set(key, found, true);
  return found.value;
}

export const taskModule = (file: string, options: Locating): Module =>
  moduleAt(file, relative("", file).replaceAll("\\", "/"), "file", options);

/** A default export answers to its file's name. */
export const stemOf = (file: string): string => basename(file, extname(file));

const PASSES_ON = /\bexport\s*\*|\bexports\s*=\s*require\b|\.\.\.\s*require\b/;

/** The files whose text shows that they may have a task of this name, so that the checker needn't read the others. */
export function mayHaveTask(files: string[], name: string): string[] {
  const first = loosely(name.split(".", 1)[0] as string);
  const letters = [...first].map((letter) => letter.replace(/[^\p{L}\p{N}]/u, "\\$&"));
  const mention = new RegExp(`(?<![a-z\\d])${letters.join("[-_]*")}(?![a-z\\d])`, "i");
  return files.filter((file) => {
    if (loosely(stemOf(file)) === loosely(name)) return true;
    const text = readFileSync(file, "utf8");
    return mention.test(text) || PASSES_ON.test(text);
  });
}
