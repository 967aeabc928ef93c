import { basename, extname } from "node:path";
import { loosely } from "../model/names.ts";
import { built, wordFor } from "./built.ts";
import { textIfReadable } from "./read-text.ts";

/* What can be told of a task file without the checker. */

/** A default export answers to its file's name. */
export const stemOf = (file: string): string => basename(file, extname(file));

/** Such a file may have a name or an alias that only another file spells out. */
const PASSES_ON = /\bexport\s*[*{=]|\bexport\s+default\s+[\w$.]+\s*(;|$)|\bexports\b/m;
const EXPORTED = /\bexport\s+(?:(?:default|async|function\*?|const|let|var|class)\s+)+([\w$]+)|\bexports\.([\w$]+)/g;

const firstOf = (name: string) => loosely(name.split(".", 1)[0] as string);
export const isNamedAfter = (file: string, name: string): boolean => loosely(stemOf(file)) === loosely(name);

/** The files that may have a task of this name, so that the checker needn't read the others. */
export function mayHaveTask(files: string[], name: string): string[] {
  const letters = [...firstOf(name)].map((letter) => letter.replace(/[^\p{L}\p{N}]/u, "\\$&"));
  const mention = new RegExp(`(?<![a-z\\d])${letters.join("[-_]*")}(?![a-z\\d])`, "i");
  return files.filter((file) => {
    if (built) return isNamedAfter(file, name) || built.modules[wordFor(file)]?.names.includes(firstOf(name));
    const text = textOf(file);
    return isNamedAfter(file, name) || mention.test(text) || PASSES_ON.test(text);
  });
}

/** For a file that the checker can't read. Calling its task then says why, and no other module's is taken for it. */
export const seemsToHaveTask = (file: string, name: string): boolean =>
  isNamedAfter(file, name) ||
  [...textOf(file).matchAll(EXPORTED)].some(([, one, other]) => loosely(one ?? other ?? "") === firstOf(name));

const textOf = (file: string) => textIfReadable(file) ?? "";
