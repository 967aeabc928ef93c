import { readFileSync } from "node:fs";
import { dirname, extname, join, relative, resolve } from "node:path";
import { statOf } from "../cache/stamps.ts";
import type { Module } from "../model/catalog.ts";
import { LoadError } from "../model/errors.ts";
import { memberOf, messageOf } from "../model/values.ts";

/** With forward slashes on every system. */
export const pathFrom = (folder: string, path: string): string => relative(folder, path).replaceAll("\\", "/");

export const isFile = (path: string): boolean => statOf(path)?.isFile() ?? false;

export const isInstalled = (path: string): boolean => /[\\/]node_modules[\\/]/.test(path);

/** The folder of a file, and every folder above it. */
export function* foldersAbove(file: string): Generator<string> {
  for (let folder = dirname(file), last = ""; folder !== last; last = folder, folder = dirname(folder)) yield folder;
}

export function nearestFile(name: string, above: string): string | undefined {
  for (const folder of foldersAbove(above)) if (isFile(join(folder, name))) return join(folder, name);
  return undefined;
}

/** The tsconfig.json, or else the jsconfig.json, in the nearest folder that has one. An installed file has none. */
export function nearestTsconfig(file: string, exists = isFile): string | undefined {
  if (isInstalled(file)) return undefined;
  for (const folder of foldersAbove(file)) {
    const found = [join(folder, "tsconfig.json"), join(folder, "jsconfig.json")].find((path) => exists(path));
    if (found) return found;
  }
  return undefined;
}

/** Whether Yarn's Plug'n'Play holds the packages here, in place of a node_modules folder. */
export const hasPlugAndPlay = (): boolean =>
  process.versions.pnp !== undefined || nearestFile(".pnp.cjs", resolve("callfn.js")) !== undefined;

/** A file's own tsconfig, in a run that began at `entry`. */
export const tsconfigOf = (file: string, entry: Module, exists = isFile): string | undefined =>
  entry.hasGivenTsconfig ? entry.tsconfig : nearestTsconfig(file, exists);

export const manifestText = (path: string): string => readFileSync(path, "utf8").replace(/^\ufeff/, "");

/** How a file runs, going by its extension and its package's `type`. */
export function formatOf(file: string): Module["format"] {
  if (/^\.m[jt]s$/.test(extname(file))) return "module";
  if (/^\.c[jt]s$/.test(extname(file))) return "commonjs";
  const manifest = nearestFile("package.json", file);
  try {
    const type = manifest && memberOf(JSON.parse(manifestText(manifest)), "type");
    return type === "module" ? "module" : "commonjs";
  } catch {
    // The loader reports a broken package.json better than this stage could.
    return "commonjs";
  }
}

/** The name in a folder's package.json: empty if it has none, and undefined if there is no such file. */
export function packageNameAt(folder: string): string | undefined {
  const manifest = join(folder, "package.json");
  if (!isFile(manifest)) return undefined;
  const name = memberOf(readManifest(manifest), "name");
  return typeof name === "string" ? name : "";
}

function readManifest(path: string): unknown {
  try {
    return JSON.parse(manifestText(path).trim() || "{}");
  } catch (error) {
    throw new LoadError(`${relative("", path)} is not valid JSON: ${messageOf(error)}`);
  }
}

/** The package.json of a file's package. One that holds only a `type` marks a folder within a package, if `top` holds one. */
export function ownManifest(file: string, top = ""): string | undefined {
  const folders = [...foldersAbove(file)].filter((folder) => folder.startsWith(top));
  const all = folders.map((folder) => join(folder, "package.json")).filter(isFile);
  return all.find((path) => Object.keys(Object(readManifest(path))).join() !== "type") ?? all.at(-1);
}

/** "@acme/db" for "@acme/db/schema.js", and nothing for a path, a URL or a `#` import. */
export const packageNameOf = (specifier: string): string | undefined =>
  /^(@[^/]+\/)?[^./\\#:][^/:]*(?=\/|$)/.exec(specifier)?.[0];
