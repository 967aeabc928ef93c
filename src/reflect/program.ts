import { dirname, join, resolve } from "node:path";
import type { ModuleResolver, Program } from "typescript/sync";
import { LISTINGS } from "../cache/stamps.ts";
import type { Module } from "../model/catalog.ts";
import { foldersAbove, isFile, isInstalled, tsconfigOf } from "../project/files.ts";
import { type Compiler, isFixedFile, isPlatformFile } from "./compiler.ts";
import { type CompilerOptions, readConfig } from "./config.ts";
import { type Config, readProject } from "./tsconfig.ts";

/**
 * A program in which each file's imports follow its own tsconfig, and on all of whose files the answers now depend.
 * `options` were made from `config`.
 */
export function createProgram(
  compiler: Compiler,
  entry: Module,
  config: Config,
  roots: string[],
  options: CompilerOptions,
): Program {
  const configIn = configsByFolder(compiler, entry, config);
  const hasOwnAliases = (file: string) => {
    const own = isPlatformFile(file) ? config : configIn(dirname(resolve(file)));
    return own !== config && (own.paths !== undefined || own.options.rootDirs !== undefined);
  };
  // Resolving each import from here doubles the time, so it is kept for the programs that need it.
  const isForeign = config.paths !== undefined && config !== readConfig(compiler, entry.tsconfig, entry.path);
  let program = isForeign ? undefined : compiler.api.createProgram(roots, options);
  if (!program || program.getSourceFileNames().some(hasOwnAliases)) {
    const moduleResolver = resolverFor(compiler, entry, configIn, options);
    program = compiler.api.createProgram(roots, options, { moduleResolver });
  }
  for (const file of [...roots, ...program.getSourceFileNames()]) if (!isFixedFile(file)) compiler.watch(file);
  return program;
}

function resolverFor(
  compiler: Compiler,
  entry: Module,
  configIn: (folder: string) => Config,
  options: CompilerOptions,
): ModuleResolver {
  const usual = readConfig(compiler, entry.tsconfig, entry.path);
  const resolvers = new Map<Config, ModuleResolver>();
  function resolverOf(config: Config): ModuleResolver {
    const aliases = { paths: config.paths ?? usual.paths ?? {}, rootDirs: config.options.rootDirs };
    const resolver = resolvers.get(config) ?? compiler.api.createModuleResolver({ ...options, ...aliases });
    resolvers.set(config, resolver);
    return resolver;
  }
  return compiler.api.createModuleResolver(options, {
    resolveModuleName(name, folder, mode, snapshot) {
      const own = configIn(resolve(folder));
      const under = (config: Config) =>
        resolverOf(config).resolveModuleName(name, folder, mode, snapshot).resolvedModule;
      return under(own) ?? (own === usual ? undefined : under(usual));
    },
  });
}

/** The compiler tells only the folder that an import is in. `preferred` takes a folder that it shares with others. */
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
