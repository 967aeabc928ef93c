import { readFileSync, realpathSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { commonJs } from "../../model/node-internals.ts";
import { memberOf, quietly } from "../../model/values.ts";
import { type Built, isBuiltSource, wordFor } from "../../project/built.ts";
import { foldersAbove, isFile, isInstalled } from "../../project/files.ts";
import { fileAt } from "../../project/module.ts";
import { isPathOrUrl, targetsOf } from "../hooks/configs.ts";
import { attempt, isForRequire, loadStandIn, pathOf } from "../hooks/import-hooks.ts";
import { EMPTY_MODULE, hasStandIn, isMarker, standInFor } from "../hooks/stand-ins.ts";
import type { ImportHooks } from "../hooks/tsx.ts";

/*
 * The imports that a build's files spell out lead to their targets as they are. These hooks are for the others: a path
 * that code works out, what packages import, and the packages of a workspace package, which lie where that is installed.
 */

/** The compiled file that a source's path or an alias means. */
function compiledFor(specifier: string, importer: string, { root, aliases, files }: Built): string | undefined {
  const paths = isPathOrUrl(specifier)
    ? [specifier.startsWith("file:") ? fileURLToPath(specifier) : resolve(dirname(importer), specifier)]
    : targetsOf(specifier, aliases).map((target) => join(root, target));
  const source = paths.map((path) => fileAt(path, isBuiltSource)).find(Boolean);
  return source && join(root, files[wordFor(source)] as string);
}

/** The package.json, where it is installed, of the workspace package that this file was compiled from. */
export function installedManifest(importer: string, { root, workspaces }: Built): string | undefined {
  const folder = Object.keys(workspaces).find((one) => wordFor(importer).startsWith(`${one}/`));
  if (folder === undefined || isInstalled(importer.slice(root.length))) return undefined;
  let manifest: string | undefined = join(root, "package.json");
  for (const name of workspaces[folder] ?? []) {
    const places: string[] = [...foldersAbove(manifest)].map((above) =>
      join(above, "node_modules", name, "package.json"),
    );
    manifest = places.find(isFile);
    if (!manifest) return undefined;
    manifest = realpathSync(manifest);
  }
  return manifest;
}

const isPackage = (specifier: string) => !isPathOrUrl(specifier) && !isBuiltin(specifier) && !specifier.startsWith("#");

export function hookBuiltRequire(built: Built): void {
  const { _resolveFilename, _extensions } = commonJs;
  const loadScript = _extensions[".js"];
  commonJs._resolveFilename = (request, parent, ...rest) => {
    if (isMarker(request)) return EMPTY_MODULE;
    const importer = parent?.filename ?? "";
    const manifest = isAbsolute(importer) && isPackage(request) && installedManifest(importer, built);
    const besideInstalled = manifest && resolved(request, manifest);
    try {
      return besideInstalled || _resolveFilename.call(commonJs, request, parent, ...rest);
    } catch (error) {
      const compiled = compiledFor(request, importer, built);
      if (compiled) return compiled;
      throw error;
    }
  };
  _extensions[".js"] = (module, path) =>
    hasStandIn(path) ? module._compile(standInFor(path, "commonjs"), path) : loadScript?.(module, path);
}

function resolved(specifier: string, importer: string): string | undefined {
  return quietly(() => createRequire(importer).resolve(specifier));
}

/** The file that a failed import means, where it led to a path that lacks only its extension or its index. */
export function completed(error: unknown, importer: string): string | undefined {
  const url = memberOf(error, "url");
  return typeof url === "string" && url.startsWith("file:") ? resolved(fileURLToPath(url), importer) : undefined;
}

export const builtImportHooks = (built: Built): ImportHooks => ({
  resolve(specifier, context, next) {
    const importer = pathOf(context.parentURL);
    if (isForRequire(context) || importer === undefined) return next(specifier, context);
    if (isMarker(specifier)) return next(pathToFileURL(EMPTY_MODULE).href, context);
    const manifest = isPackage(specifier) && installedManifest(importer, built);
    return attempt(
      () => next(specifier, manifest ? { ...context, parentURL: pathToFileURL(manifest).href } : context),
      (found) => found,
      (error) => {
        // As under tsx, an import may leave out an extension or name a folder.
        const file =
          compiledFor(specifier, importer, built) ?? completed(error, importer) ?? resolved(specifier, importer);
        if (!file) throw error;
        return next(pathToFileURL(file).href, context);
      },
    );
  },
  load(url, context, next) {
    const path = isForRequire(context) ? undefined : pathOf(url);
    if (path && hasStandIn(path)) return loadStandIn(path, () => next(url, context));
    if (!path?.endsWith(".json") || context.importAttributes?.type) return next(url, context);
    return { format: "module", source: `export default ${readFileSync(path, "utf8")}`, shortCircuit: true };
  },
});
