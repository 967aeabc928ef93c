import { dirname, resolve } from "node:path";
import {
  type API,
  JsxEmit,
  ModuleDetectionKind,
  ModuleKind,
  ModuleResolutionKind,
  ScriptTarget,
} from "typescript/sync";
import type { Module } from "../../model/catalog.ts";
import type { Compiler } from "./compiler.ts";
import { OWN_NODE_TYPES } from "./compiler-path.ts";
import { typeRootsAbove } from "./siblings.ts";
import { type Config, configFor, NO_CONFIG, readProject } from "./tsconfig.ts";

export type CompilerOptions = Parameters<API["createProgram"]>[1];

/** What a tsconfig says of a file. From now on, answers depend on it. */
export function readConfig(compiler: Compiler, tsconfig: string | undefined, file: string): Config {
  if (tsconfig === undefined) return NO_CONFIG;
  const project = readProject(compiler, tsconfig);
  Object.assign(compiler.stamps, project.stamps);
  return configFor(project, file);
}

/** A project's own `.d.ts` files, which may declare global types. A new one voids the answers. */
export function declarationsOf(compiler: Compiler, { files, listings }: Config): string[] {
  Object.assign(compiler.stamps, listings);
  return [...files].filter((file) => /\.d\.[cm]?ts$/.test(file));
}

/** Imports resolve as the loader resolves them, whatever the project tells `tsc`; and null is never erased. */
export function checkerOptions(
  { conditions }: Compiler,
  { options, paths = {} }: Config,
  module: Module,
  hasDom: boolean,
): CompilerOptions {
  const from = module.kind === "file" ? module.path : resolve("callfn.js");
  const ownTypes = dirname(OWN_NODE_TYPES);
  return {
    paths,
    rootDirs: options.rootDirs,
    module: module.format === "module" ? ModuleKind.Preserve : ModuleKind.CommonJS,
    moduleResolution: ModuleResolutionKind.Bundler,
    moduleDetection: ModuleDetectionKind.Force,
    customConditions: ["node", ...conditions],
    target: ScriptTarget.ESNext,
    lib: hasDom ? ["esnext", "dom"] : ["esnext"],
    types: ["node", ...(options.types ?? []).filter((name) => name !== "node")],
    typeRoots: [...(options.typeRoots ?? []), ...typeRootsAbove(from), ownTypes],
    jsx: JsxEmit.Preserve,
    experimentalDecorators: options.experimentalDecorators,
    strict: true,
    allowJs: true,
    maxNodeModuleJsDepth: 0,
    resolveJsonModule: true,
    skipLibCheck: true,
    noEmit: true,
  };
}
