import { dirname, join } from "node:path";
import { ModuleKind, type Program } from "typescript/sync";
import { LISTINGS } from "../../cache/stamps.ts";
import type { Module } from "../../model/catalog.ts";
import { foldersAbove, isFile, isInstalled, tsconfigOf } from "../../project/files.ts";
import { aliasesOf, ownImports } from "./aliases.ts";
import { type Compiler, isFixedFile } from "./compiler.ts";
import { type CompilerOptions, readConfig } from "./config.ts";
import { type Config, readProject } from "./tsconfig.ts";

/**
 * A program in which each file's imports follow its own tsconfig, and on all of whose files the answers now depend.
 * `options` were made from `config`, and the imports that are `leftOut` lead nowhere.
 */
export function createProgram(
  compiler: Compiler,
  entry: Module,
  config: Config,
  roots: string[],
  options: CompilerOptions,
  leftOut: [folder: string, name: string][] = [],
): Program {
  const { api } = compiler;
  const usual = readConfig(compiler, entry.tsconfig, entry.path);
  const configIn = configsByFolder(compiler, entry, config);
  const own = ownImports(compiler, options, usual, (file) => configIn(dirname(file)));
  const shared = { ...options, ...aliasesOf(usual) };
  const cut = leftOut.flatMap(([containingDirectory, moduleName]) =>
    [undefined, ModuleKind.CommonJS as const].map((resolutionMode) => ({
      moduleName,
      containingDirectory,
      resolutionMode,
      result: {},
    })),
  );

  function build(): Program {
    const entries = new Map([...own.entries, ...cut].map((one) => [JSON.stringify({ ...one, result: 0 }), one]));
    if (entries.size === 0) return api.createProgram(roots, shared);
    const moduleResolutions = { fallback: "resolve" as const, entries: [...entries.values()] };
    return api.createProgram(roots, shared, {
      moduleResolver: api.createModuleResolver(shared, { moduleResolutions }),
    });
  }

  own.add(roots);
  let program = build();
  while (own.add(program.getSourceFileNames())) program = build();
  for (const file of [...roots, ...program.getSourceFileNames()]) if (!isFixedFile(file)) compiler.watch(file);
  return program;
}

/** The compiler knows an import only by its folder. `preferred` takes a folder that it shares with others. */
function configsByFolder(compiler: Compiler, entry: Module, preferred: Config): (folder: string) => Config {
  const usual = readConfig(compiler, entry.tsconfig, entry.path);
  const searched = searchedFor(entry);
  const exists = (path: string) => {
    const isCovered = searched.has(dirname(path)) || dirname(path) + LISTINGS.declarations in compiler.stamps;
    return isCovered ? isFile(path) : compiler.watch(path);
  };

  function find(folder: string): Config {
    const file = join(folder, "*");
    if (isInstalled(file)) return usual;
    const tsconfig = tsconfigOf(file, entry, exists);
    if (tsconfig === undefined) return usual;
    const { configs } = readProject(compiler, tsconfig);
    const unclaimed = readConfig(compiler, tsconfig, file);
    if (folder === dirname(entry.path) && configs.includes(usual) && preferred === usual) return usual;
    const claiming = configs.filter(({ folders }) => folders.has(folder));
    return claiming.includes(preferred) ? preferred : (claiming[0] ?? unclaimed);
  }

  const known = new Map<string, Config>();
  return (folder) => {
    if (!known.has(folder)) known.set(folder, find(folder));
    return known.get(folder) as Config;
  };
}

/** The folders in which every call looks for the entry's tsconfig anyway, so that they need no stamps. */
function searchedFor({ path, tsconfig }: Module): Set<string> {
  const folders = isInstalled(path) ? [] : [...foldersAbove(path)];
  return new Set(tsconfig === undefined ? folders : folders.slice(0, folders.indexOf(dirname(tsconfig)) + 1));
}
