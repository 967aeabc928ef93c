import { readdirSync, realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { basename, dirname, extname, isAbsolute, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { statOf } from "../cache/stamps.ts";
import type { Module } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import { suggest } from "../model/names.ts";
import { type Built, built, isBuiltSource, wordFor } from "./built.ts";
import { formatOf, isFile, nearestTsconfig } from "./files.ts";

export const EXTENSIONS = [".ts", ".mts", ".cts", ".tsx", ".js", ".mjs", ".cjs", ".jsx"];

export const isSource = (path: string): boolean => EXTENSIONS.includes(extname(path)) && !/\.d\.[cm]?ts$/.test(path);

export interface Locating {
  /** `--tsconfig`, in place of the nearest one. */
  tsconfig?: string;
}

/** The module that a word names: a path, else a built-in, else a package. */
export async function locate(word: string, options: Locating): Promise<Module> {
  const module = await tryLocate(word, options);
  if (!module) throw new UsageError(describeMissing(word));
  return module;
}

/** A module that the settings import: a path from their folder, or a package that is installed for it. */
export async function locateFrom(root: string, word: string, options: Locating): Promise<Module> {
  const module = await tryLocate(word, options, root);
  if (module) return module;
  const where = relative("", join(root, "package.json"));
  throw new UsageError(`"callfn.import" in ${where}: cannot find "${word}" as a file or an installed package`);
}

export async function tryLocate(word: string, options: Locating, from = ""): Promise<Module | undefined> {
  const file = findFile(word, from);
  if (file) return moduleAt(file, word, "file", options);
  if (isBuiltin(word)) return { word, kind: "builtin", path: `node:${word.replace(/^node:/, "")}`, format: "commonjs" };
  if (word === "" || word.startsWith(".") || isAbsolute(word)) return undefined;
  const entry = (await import("./package.ts")).resolvePackage(word, from || (built?.root ?? ""));
  return entry === undefined ? undefined : moduleAt(entry, word, "package", options);
}

export function moduleAt(file: string, word: string, kind: Module["kind"], options: Locating): Module {
  if (isBuiltSource(file)) return { word, kind, path: file, format: formatOf(file) };
  const path = realpathSync.native(file);
  if (!isSource(path)) {
    const hint = /\.d\.[cm]?ts$/.test(path)
      ? "it only declares types"
      : `its name must end in one of ${EXTENSIONS.join(" ")}`;
    throw new UsageError(`${word} is not a module that can be run: ${hint}`);
  }
  const module = { word, kind, path, link: file === path ? undefined : file, format: formatOf(path) };
  return options.tsconfig === undefined
    ? { ...module, tsconfig: nearestTsconfig(path) }
    : { ...module, tsconfig: findTsconfig(options.tsconfig), hasGivenTsconfig: true };
}

export function findFile(word: string, from: string): string | undefined {
  if (word === "") return undefined;
  const written = word.startsWith("file://") && URL.canParse(word) ? fileURLToPath(word) : word;
  return (built && builtFileAt(written, from, built)) ?? fileAt(resolve(from, written), isFile);
}

/** A path is from the build's folder, or else as the shell would complete it. */
function builtFileAt(word: string, from: string, { root, links }: Built): string | undefined {
  const real = (path: string) =>
    Object.hasOwn(links, wordFor(path)) ? join(root, links[wordFor(path)] as string) : path;
  const found = [from || root, from].map((start) => fileAt(resolve(start, word), (path) => isBuiltSource(real(path))));
  return found.flatMap((path) => (path ? real(path) : []))[0];
}

/** The module that a path means, with or without its extension. */
export function fileAt(path: string, exists: (path: string) => boolean): string | undefined {
  if (exists(path) && EXTENSIONS.includes(extname(path))) return path;
  const withExtensions = (stem: string) => EXTENSIONS.map((extension) => stem + extension);
  // As in an import, tasks.js may stand for tasks.ts.
  const asSource = path.replace(/\.([cm]?)js(x?)$/, ".$1ts$2");
  return [...withExtensions(path), ...withExtensions(join(path, "index")), asSource].find(exists);
}

export const setupModuleAt = (path: string | undefined, options: Locating): Module | undefined =>
  path === undefined ? undefined : { ...moduleAt(path, wordFor(path), "file", options), isSetup: true };

function findTsconfig(word: string): string {
  const found = [resolve(word), resolve(word, "tsconfig.json")].find(isFile);
  if (!found) throw new UsageError(`--tsconfig: there is no file ${word}`);
  return found;
}

export function describeMissing(word: string): string {
  if (built) return describeUnbuilt(word, Object.keys(built.modules));
  if (word !== "" && statOf(word)?.isDirectory()) return `${word} is a folder with no index file. Name a module in it`;
  let siblings: string[] = [];
  try {
    siblings = readdirSync(dirname(word)).filter(isSource);
  } catch {
    // With no such folder there is nothing to suggest.
  }
  const guess = suggest(basename(word), siblings);
  return `cannot find module "${word}" as a file or an installed package${guess ? `. Did you mean ${join(dirname(word), guess)}?` : ""}`;
}

export function describeUnbuilt(word: string, modules: string[]): string {
  const guess = suggest(word, modules);
  const help = guess ? `Did you mean ${guess}?` : "--list shows what it has, and callfn --build can add others";
  return `${word} is not a module of this build, which has no compiler to read its types. ${help}`;
}
