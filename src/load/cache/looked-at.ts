import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { LISTINGS, MODULE_NAME, PLACE, realPathOf, statOf } from "../../cache/stamps.ts";
import { foldersAbove, isFile } from "../../project/files.ts";
import { isPathOrUrl, matchKey } from "../hooks/configs.ts";

interface Manifest {
  name?: unknown;
  main?: unknown;
  exports?: unknown;
  imports?: unknown;
}

/**
 * The paths to stamp for an import: all that could change what it means. `names` were tried in turn, and the last led
 * to `found`, if any did. Undefined if they don't explain it, as when it came by NODE_PATH. `added` are the
 * extensions that a script has added to Node's search, as Handlebars does.
 */
export function lookedAt(names: string[], importer: string, found: string | undefined, added: string[] = []) {
  const paths = new Set<string>();
  const folders = new Set<string>();

  function withAdded(path: string): void {
    for (const extension of added) paths.add(path + extension);
  }

  /** A path may mean a file beside it with another extension, or a folder's index or `main`. */
  function atPath(path: string): void {
    paths.add(dirname(path) + LISTINGS.modules);
    if (!MODULE_NAME.test(basename(path))) paths.add(path);
    if (path !== found) withAdded(path);
    if (!statOf(path)?.isDirectory() || folders.has(path)) return;
    folders.add(path);
    paths.add(path + LISTINGS.modules).add(join(path, "package.json"));
    withAdded(join(path, "index"));
    const { main } = manifestIn(path);
    if (typeof main === "string") atPath(resolve(path, main));
  }

  /** The folder of the package.json that speaks for a file. */
  function scopeOf(file: string): string {
    const tried = manifestsFor(file);
    for (const path of tried) paths.add(path);
    return dirname(tried.at(-1) as string);
  }

  function inPackage(folder: string, subpath: string): void {
    const { exports, main } = manifestIn(folder);
    const own = subpath === "." ? [".", ...(typeof main === "string" ? [main] : [])] : [subpath];
    for (const target of exports ? targetsIn(exports, subpath) : own)
      atPath(resolve(folder, target, target === "." ? "index" : ""));
  }

  /** Gives the real folder of the package that the name leads to. */
  function atName(name: string): string | undefined {
    const [, pack = "", rest = ""] = /^(@[^/]+\/[^/]+|[^/]*)(.*)$/s.exec(name) ?? [];
    const scope = scopeOf(importer);
    if (name.startsWith("#")) {
      for (const target of targetsIn(manifestIn(scope).imports, name)) {
        if (isPathOrUrl(target)) atPath(resolve(scope, target));
        else if (!target.startsWith("#")) atName(target);
      }
      return "";
    }
    if (manifestIn(scope).name === pack && manifestIn(scope).exports) {
      inPackage(scope, `.${rest}`);
      return scope;
    }
    for (const above of foldersAbove(importer)) {
      const [modules, folder] = [join(above, "node_modules"), join(above, "node_modules", pack)];
      paths.add(modules);
      if (!statOf(modules)) continue;
      paths.add(folder + PLACE).add(`${folder}.js`);
      withAdded(folder);
      const real = realPathOf(folder);
      if (real === undefined) continue;
      paths.add(join(real, "package.json"));
      inPackage(real, `.${rest}`);
      return real;
    }
    return undefined;
  }

  let home: string | undefined;
  for (const name of names) {
    home = "";
    if (name.startsWith("file:")) atPath(resolve(fileURLToPath(name)));
    else if (isPathOrUrl(name)) atPath(resolve(dirname(importer), name));
    else if (!isBuiltin(name)) home = atName(name);
  }
  if (found === undefined || !isAbsolute(found)) return paths;
  atPath(found);
  scopeOf(found);
  return home === "" || (home !== undefined && found.startsWith(home + sep)) ? paths : undefined;
}

const scopes = new Map<string, string[]>();

/** Each place for a package.json above a file, up to the one that speaks for it. Node too looks only once. */
export function manifestsFor(file: string): string[] {
  const folder = dirname(file);
  if (!scopes.has(folder)) {
    const manifest = join(folder, "package.json");
    scopes.set(folder, [manifest, ...(isFile(manifest) || dirname(folder) === folder ? [] : manifestsFor(folder))]);
  }
  return scopes.get(folder) as string[];
}

const manifests = new Map<string, Manifest>();

function manifestIn(folder: string): Manifest {
  try {
    if (!manifests.has(folder))
      manifests.set(folder, { ...JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) });
  } catch {
    manifests.set(folder, {});
  }
  return manifests.get(folder) as Manifest;
}

/** What `exports` or `imports` may give for a key, under any conditions. */
function targetsIn(table: unknown, name: string): string[] {
  const keys = typeof table === "object" && table ? Object.keys(table).filter((key) => /^[.#]/.test(key)) : [];
  const match = matchKey(name, keys);
  const leaves = (value: unknown): string[] =>
    typeof value === "string"
      ? [value]
      : typeof value === "object" && value
        ? Object.values(value).flatMap(leaves)
        : [];
  const chosen = keys.length === 0 ? table : match && (table as Record<string, unknown>)[match.key];
  return leaves(chosen).map((target) => target.replaceAll("*", () => match?.star ?? "*"));
}
