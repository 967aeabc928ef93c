import { readFileSync } from "node:fs";
import { digest } from "../../cache/digest.ts";
import { ABSENT, FOLDER, hasSameContent, type Stamps } from "../../cache/stamps.ts";
import type { Stamped } from "../../cache/store.ts";
import type { Module } from "../../model/catalog.ts";
import { isInstalled } from "../../project/files.ts";
import type { Surroundings } from "./compiler.ts";
import { typeRootsAbove } from "./siblings.ts";

/**
 * All that the compiler looked at for a program. An edit that leaves a file's imports alone can't make it look anywhere
 * else, so source files stand here, each with a digest of its imports, and only the rest are this answer's stamps.
 */
export type KnownPaths = Record<string, { stamp: string; imports: string; sharesProgram?: true }>;

const isSource = (path: string, stamp: string) =>
  /\.[cm]?[jt]sx?$/.test(path) && !path.includes("*") && !isInstalled(path) && stamp !== ABSENT && stamp !== FOLDER;

/** None if a file has changed since the compiler read it. */
export function noteKnownPaths(
  all: Stamps,
  { stampOf }: Surroundings,
  sharing?: Set<string>,
): Stamped<KnownPaths> | undefined {
  const value: KnownPaths = {};
  const stamps: Stamps = {};
  for (const [path, stamp] of Object.entries(all)) {
    if (isSource(path, stamp)) {
      const imports = importsOf(path);
      if (imports === undefined || !hasSameContent(stampOf(path, stamp), stamp)) return undefined;
      value[path] = { stamp, imports, sharesProgram: sharing?.has(path) || undefined };
    } else stamps[path] = stamp;
  }
  return { value, stamps };
}

/** A sibling's known paths for the very program that these modules have. */
export function borrowKnownPaths(
  lent: Iterable<Stamped<KnownPaths>>,
  modules: Module[],
  { stampOf }: Surroundings,
): Stamped<KnownPaths> | undefined {
  // For JavaScript, a `.d.ts` beside it may be the program's root.
  if (!modules.every(({ path }) => /\.[cm]?tsx?$/.test(path))) return undefined;
  for (const { value, stamps } of lent) {
    if (!modules.every(({ path }) => value[path]?.sharesProgram)) continue;
    const ownRoots = typeRootsAbove((modules[0] as Module).path).map((root) => [root, stampOf(root)]);
    return { value, stamps: { ...stamps, ...Object.fromEntries(ownRoots) } };
  }
  return undefined;
}

/** Today's stamps of all that the compiler is going to look at, unless some file's imports have changed. */
export function stampsFrom({ value, stamps }: Stamped<KnownPaths>, { stampOf }: Surroundings): Stamps | undefined {
  const all = { ...stamps };
  for (const [path, { stamp, imports }] of Object.entries(value)) {
    const now = stampOf(path, stamp);
    if (!hasSameContent(now, stamp) && importsOf(path) !== imports) return undefined;
    all[path] = now;
  }
  return all;
}

const GAP = String.raw`(?:[\s(]|/\*(?:[^*]|\*(?!/))*\*/|//.*\n)*`;
/** Whatever may send the compiler to another file, to the end of its line. To match too much is harmless. */
const IMPORT = new RegExp(
  String.raw`(?:\b(?:from|import|require|module)\b${GAP}["'\x60]|<reference|@jsx|resolution-mode["']\s*:\s*).*`,
  "g",
);

/** The text before an import decides whether it is one, and not a comment or a string, so all of that counts. */
function importsOf(path: string): string | undefined {
  try {
    const text = readFileSync(path, "latin1");
    // UTF-16 hides its imports from the pattern.
    if (text.includes("\0")) return digest(text);
    const last = [...text.matchAll(IMPORT)].at(-1);
    return digest(last ? text.slice(0, last.index + last[0].length) : "");
  } catch {
    return undefined;
  }
}
