import { dirname, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { ModuleKind, type ModuleResolutionEntry, type ModuleResolver, type Snapshot } from "typescript/sync";
import type { Compiler } from "./compiler.ts";
import type { CompilerOptions } from "./config.ts";
import type { Config } from "./tsconfig.ts";

/*
 * A program has one set of aliases, so the imports of files that have others are resolved beforehand. The compiler
 * could call back for each import, but a request from within such a callback can deadlock it.
 */

export const aliasesOf = ({ paths, options }: Config, usual?: Config) => ({
  paths: paths ?? usual?.paths ?? {},
  rootDirs: options.rootDirs,
});

/** Gathers what imports mean in the files whose tsconfig has other aliases than the `usual` one. */
export function ownImports(
  { api }: Compiler,
  options: CompilerOptions,
  usual: Config,
  configOf: (file: string) => Config,
) {
  const entries: ModuleResolutionEntry[] = [];
  const seenFiles = new Set<string>();
  const seenImports = new Set<string>();
  const resolvers = new Map<Config, ModuleResolver>();
  let snapshot: Snapshot | undefined;

  const differs = (own: Config) =>
    own !== usual &&
    (own.paths !== undefined || own.options.rootDirs !== undefined) &&
    !isDeepStrictEqual(aliasesOf(own, usual), aliasesOf(usual));

  function resolveUnder(config: Config, name: string, folder: string, mode: ModuleKind.ESNext | ModuleKind.CommonJS) {
    const resolver = resolvers.get(config) ?? api.createModuleResolver({ ...options, ...aliasesOf(config, usual) });
    resolvers.set(config, resolver);
    // Without one, the server remembers nothing that it has seen on the disk.
    snapshot ??= api.createSnapshot();
    return resolver.resolveModuleName(name, folder, mode, { snapshot }).resolvedModule;
  }

  function namesIn(file: string): string[] {
    const { imports, moduleAugmentations } = api.createSourceFileFromFile(file).sourceFile;
    return [...imports, ...moduleAugmentations].map((name) => (name as { text?: string }).text ?? "");
  }

  /** Takes in these files, and those that they lead to. False if that added nothing. */
  function add(files: readonly string[]): boolean {
    const before = entries.length;
    const waiting = new Set(files.map((file) => resolve(file)));
    for (const file of waiting) {
      const own = configOf(file);
      if (seenFiles.has(file) || !differs(own)) continue;
      seenFiles.add(file);
      const folder = dirname(file);
      for (const name of namesIn(file)) {
        if (seenImports.has(`${folder}\0${name}`)) continue;
        seenImports.add(`${folder}\0${name}`);
        for (const mode of [ModuleKind.ESNext, ModuleKind.CommonJS] as const) {
          const found = resolveUnder(own, name, folder, mode) ?? resolveUnder(usual, name, folder, mode);
          const resolutionMode = mode === ModuleKind.CommonJS ? mode : undefined;
          entries.push({ moduleName: name, containingDirectory: folder, resolutionMode, result: found ?? {} });
          if (found) waiting.add(resolve(found.resolvedFileName));
        }
      }
    }
    return entries.length > before;
  }

  return { entries, add };
}
