import { createRequire } from "node:module";
import { dirname, join, relative, resolve } from "node:path";
import {
  type API,
  JsxEmit,
  ModuleDetectionKind,
  ModuleKind,
  ModuleResolutionKind,
  ScriptTarget,
} from "typescript/sync";
import type { Module } from "../model/catalog.ts";
import { LoadError } from "../model/errors.ts";
import { foldersAbove } from "../project/files.ts";
import { nodeConditions } from "../project/node-options.ts";
import type { Compiler } from "./compiler.ts";

export type CompilerOptions = Parameters<API["createProgram"]>[1];
type Parsed = ReturnType<API["parseConfigFile"]>;

/** The one reading of a project's tsconfig that both the checker and the loader work from. */
export interface Config {
  options: Parsed["options"];
  /** With absolute targets, and `baseUrl` folded in as `*`. */
  paths: Record<string, string[]>;
  /** The project's own `.d.ts` files, which may declare global types. */
  declarations: string[];
}

export function readConfig(compiler: Compiler, { tsconfig, path }: Module): Config {
  if (tsconfig === undefined) return { options: {}, paths: {}, declarations: [] };
  const nearest = parse(compiler, tsconfig);
  const { options, fileNames } = owning(compiler, nearest, path, new Set()) ?? nearest;
  const { baseUrl, pathsBasePath } = options as { baseUrl?: string; pathsBasePath?: string };
  const base = baseUrl ?? pathsBasePath ?? dirname(tsconfig);
  const paths = Object.fromEntries(
    Object.entries(options.paths ?? {}).map(([pattern, targets]) => [
      pattern,
      targets.map((target) => resolve(base, target)),
    ]),
  );
  if (baseUrl !== undefined) paths["*"] = [...(paths["*"] ?? []), join(baseUrl, "*")];
  return { options, paths, declarations: fileNames.filter((file) => /\.d\.[cm]?ts$/.test(file)) };
}

/** Codes below this are the parser's. The others, such as unknown options, must not stop a call. */
const FIRST_SEMANTIC_CODE = 2000;

function parse({ api, watch }: Compiler, file: string): Parsed {
  watch(file);
  const parsed = api.parseConfigFile(file);
  const broken = parsed.errors?.find(({ code }) => code < FIRST_SEMANTIC_CODE);
  if (broken) throw new LoadError(`${relative("", broken.fileName ?? file)} is not valid JSON: ${broken.text}`);
  return parsed;
}

/** A tsconfig that only lists references, as Vite's does, leaves each file to the project that includes it. */
function owning(compiler: Compiler, parsed: Parsed, file: string, seen: Set<string>): Parsed | undefined {
  if (parsed.fileNames.some((name) => resolve(name) === file)) return parsed;
  const references: Parsed[] = [];
  for (const { path } of parsed.projectReferences ?? []) {
    const config = path.endsWith(".json") ? path : join(path, "tsconfig.json");
    if (seen.has(config) || !compiler.watch(config)) continue;
    seen.add(config);
    const reference = parse(compiler, config);
    const owner = owning(compiler, reference, file, seen);
    if (owner) return owner;
    references.push(reference);
  }
  // A script that no project includes still needs the aliases of the code that it imports.
  const isSolution = seen.size === references.length && parsed.fileNames.length === 0 && !parsed.options.paths;
  return isSolution ? references.find(({ options }) => options.paths) : undefined;
}

/** Imports resolve as the loader resolves them, whatever the project tells `tsc`; and null is never erased. */
export function checkerOptions({ options, paths }: Config, module: Module, hasDom: boolean): CompilerOptions {
  const from = module.kind === "file" ? module.path : resolve("callfn.js");
  const ownTypes = dirname(dirname(createRequire(import.meta.url).resolve("@types/node/package.json")));
  const projectTypes = [...foldersAbove(from)].map((folder) => join(folder, "node_modules", "@types"));
  return {
    paths,
    module: module.format === "module" ? ModuleKind.Preserve : ModuleKind.CommonJS,
    moduleResolution: ModuleResolutionKind.Bundler,
    moduleDetection: ModuleDetectionKind.Force,
    customConditions: ["node", ...nodeConditions()],
    target: ScriptTarget.ESNext,
    lib: hasDom ? ["esnext", "dom"] : ["esnext"],
    types: ["node", ...(options.types ?? []).filter((name) => name !== "node")],
    typeRoots: [...(options.typeRoots ?? []), ...projectTypes, ownTypes],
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

const JSX_MODES = new Map([
  [JsxEmit.React, "react"],
  [JsxEmit.ReactJSX, "react-jsx"],
  [JsxEmit.ReactJSXDev, "react-jsxdev"],
]);

/** The options that change what code means when it runs, as tsconfig.json spells them. */
export function loaderOptions({ options, paths }: Config): Record<string, unknown> {
  const { target, jsx, jsxFactory, jsxFragmentFactory, jsxImportSource } = options;
  // With "preserve", a bundler compiles the JSX, and today's use the automatic runtime unless a factory is named.
  const preserved = jsx !== undefined && jsxFactory === undefined ? "react-jsx" : "react";
  return {
    paths,
    jsx: (jsx !== undefined && JSX_MODES.get(jsx)) || preserved,
    jsxFactory,
    jsxFragmentFactory,
    jsxImportSource,
    allowJs: true,
    alwaysStrict: options.strict,
    experimentalDecorators: options.experimentalDecorators,
    verbatimModuleSyntax: options.verbatimModuleSyntax,
    useDefineForClassFields: options.useDefineForClassFields ?? (target === undefined || target >= ScriptTarget.ES2022),
  };
}
