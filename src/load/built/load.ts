import { createRequire, Module as NodeModule } from "node:module";
import { dirname, join } from "node:path";
import type { Module } from "../../model/catalog.ts";
import { LoadError } from "../../model/errors.ts";
import { nodeHas } from "../../model/node.ts";
import { commonJs } from "../../model/node-internals.ts";
import { routeChildren } from "../../output/streams/script-output.ts";
import { type Built, wordFor } from "../../project/built.ts";
import { formatOf } from "../../project/files.ts";
import type { Load } from "../loader.ts";
import { builtImportHooks, hookBuiltRequire, installedManifest } from "./hooks.ts";
import { mapStacks } from "./stacks.ts";

/** Loads a build's compiled files. `modules` are those of the run, which decide a file's format where it has two. */
export function builtLoad(modules: Module[], built: Built): Load {
  const require = createRequire(join(built.root, "callfn.js"));
  const switched = modules.map(({ path }) => built.modules[wordFor(path)]?.switched);
  const files: Record<string, string> = Object.assign({}, built.files, ...switched);
  mapStacks(built.root);
  // No text is read here that would tell whether a package starts children.
  routeChildren();
  hookBuiltRequire(built);
  if (built.needsImportHooks && nodeHas("inThreadHooks")) commonJs.registerHooks(builtImportHooks(built));
  else if (built.needsImportHooks) NodeModule.register("./built-hooks.cjs", import.meta.url);

  async function fileOf({ kind, word, path, format, importer }: Module): Promise<string> {
    if (kind === "file") {
      const compiled = files[wordFor(path)];
      if (compiled) return join(built.root, compiled);
      if (/\.[cm]?js$/.test(path)) return path;
      throw new LoadError(
        `${word} is not in this build, which has no compiler. List it in "callfn.assets", and build again`,
      );
    }
    if (importer === undefined) return path;
    // A class of a package, from the entry that the project's file gets.
    const from = installedManifest(join(built.root, importer), built) ?? join(built.root, importer);
    const imported =
      format === "module" && (await import("../../project/package.ts")).resolvePackage(word, dirname(from));
    return imported || createRequire(from).resolve(word);
  }

  return async (module) => {
    const file = await fileOf(module);
    const format = module.kind === "file" ? formatOf(file) : module.format;
    return format === "module" ? (await import("../import.ts")).importWrapped(file) : { exports: require(file) };
  };
}
