import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
import { foldersAbove } from "../project/files.ts";

/** "@acme/db" for "@acme/db/schema.js", and nothing for a path, a URL or a `#` import. */
export const packageNameOf = (specifier: string): string | undefined =>
  /^(@[^/]+\/)?[^./\\#:][^/:]*(?=\/|$)/.exec(specifier)?.[0];

/** The real folder of the package that a file gets by this name. */
export function packageFolder(name: string, from: string): string | undefined {
  for (const above of foldersAbove(from)) {
    const folder = join(above, "node_modules", name);
    if (existsSync(folder)) return realpathSync(folder);
  }
  return undefined;
}

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}
