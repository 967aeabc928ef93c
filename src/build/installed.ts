import { existsSync, readdirSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import { memberOf } from "../model/values.ts";
import { foldersAbove, isFile, manifestText } from "../project/files.ts";

/** The real folder of the package that a file gets by this name. */
export function packageFolder(name: string, from: string): string | undefined {
  const place = placeOfPackage(name, from);
  return place && realpathSync(place);
}

/** The folder, or the link, in a node_modules. */
export function placeOfPackage(name: string, from: string): string | undefined {
  return [...foldersAbove(from)].map((above) => join(above, "node_modules", name)).find(existsSync);
}

/** The links to, and files of, a package's optional dependencies that are for some platforms only. */
export function platformFiles(folder: string): string[] {
  const manifest = join(folder, "package.json");
  return namesListed(manifest, "optionalDependencies").flatMap((name) => {
    const place = placeOfPackage(name, manifest);
    if (!place || namesListed(join(place, "package.json"), "os", "cpu").length === 0) return [];
    const real = realpathSync(place);
    const files = readdirSync(real, { recursive: true, encoding: "utf8" }).map((file) => join(real, file));
    const link = join(realpathSync(dirname(place)), basename(place));
    return [...(link === real ? [] : [link]), ...files.filter(isFile)];
  });
}

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** The names that a package.json lists under these keys, if it can be read. */
export function namesListed(manifest: string, ...keys: string[]): string[] {
  try {
    const fields: unknown = JSON.parse(manifestText(manifest));
    return keys.flatMap((key) => Object.keys(memberOf(fields, key) ?? {}));
  } catch {
    return [];
  }
}
