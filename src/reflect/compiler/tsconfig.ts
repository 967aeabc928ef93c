import { dirname, join, relative, resolve } from "node:path";
import { type API, JsxEmit, ModuleKind, ScriptTarget } from "typescript/sync";
import { LISTINGS, type Stamps } from "../../cache/stamps.ts";
import type { Stamped } from "../../cache/store.ts";
import type { LoadConfig, ProjectConfig } from "../../model/catalog.ts";
import { LoadError } from "../../model/errors.ts";
import type { Compiler } from "./compiler.ts";

/** The one reading of a tsconfig that both the checker and the loader work from. */
export interface Config {
  options: ReturnType<API["parseConfigFile"]>["options"];
  /** With absolute targets, and `baseUrl` folded in as `*`. */
  paths?: Record<string, string[]>;
  files: Set<string>;
  /** The folders that hold them. */
  folders: Set<string>;
  /** The folders in which `include` looked for files, stamped by their declarations. */
  listings: Stamps;
}

/** A tsconfig and those that it refers to. */
export interface Project {
  /** In the order in which they claim a file. */
  configs: Config[];
  /** For a file that none includes. */
  usual: Config;
  /** Of the tsconfig files alone. */
  stamps: Stamps;
}

export const NO_CONFIG: Config = { options: {}, files: new Set(), folders: new Set(), listings: {} };

/** A tsconfig that only lists references, as Vite's does, leaves each file to the project that includes it. */
export const configFor = ({ configs, usual }: Project, file: string): Config =>
  configs.find(({ files }) => files.has(file)) ?? usual;

export function readProject(compiler: Compiler, tsconfig: string): Project {
  const known = compiler.projects.get(tsconfig);
  if (known) return known;
  const configs = new Map<string, Config>();
  function read(file: string): void {
    const { references, ...config } = parse(compiler, file);
    configs.set(file, config);
    for (const reference of references) if (!configs.has(reference) && compiler.watch(reference)) read(reference);
  }
  const { stamps } = compiler.apart(() => read(tsconfig));
  const [own, ...referenced] = [...configs.values()] as [Config, ...Config[]];
  // A script that no project includes still needs the aliases of the code that it imports.
  const isSolution = own.files.size === 0 && !own.options.paths;
  const usual = (isSolution && referenced.find(({ options }) => options.paths)) || own;
  const project = { configs: [own, ...referenced], usual, stamps };
  compiler.projects.set(tsconfig, project);
  return project;
}

/** Codes below this are the parser's. The others, such as unknown options, must not stop a call. */
const FIRST_SEMANTIC_CODE = 2000;

function parse(compiler: Compiler, file: string): Config & { references: string[] } {
  compiler.watch(file);
  const { value: parsed, stamps: listings } = compiler.parseConfig(file);
  const broken = parsed.errors?.find(({ code }) => code < FIRST_SEMANTIC_CODE);
  if (broken) throw new LoadError(`${relative("", broken.fileName ?? file)} is not valid JSON: ${broken.text}`);
  return {
    options: parsed.options,
    paths: pathsOf(parsed.options, file),
    files: new Set(parsed.fileNames.map((name) => resolve(name))),
    folders: new Set(parsed.fileNames.map((name) => resolve(name, ".."))),
    listings,
    references: (parsed.projectReferences ?? []).map(({ path }) =>
      path.endsWith(".json") ? resolve(path) : resolve(path, "tsconfig.json"),
    ),
  };
}

function pathsOf(options: Config["options"], file: string): Config["paths"] {
  const { baseUrl, pathsBasePath } = options as { baseUrl?: string; pathsBasePath?: string };
  if (options.paths === undefined && baseUrl === undefined) return undefined;
  const base = baseUrl ?? pathsBasePath ?? dirname(file);
  const paths = Object.fromEntries(
    Object.entries(options.paths ?? {}).map(([pattern, targets]) => [
      pattern,
      targets.map((target) => resolve(base, target)),
    ]),
  );
  if (baseUrl !== undefined) paths["*"] = [...(paths["*"] ?? []), join(baseUrl, "*")];
  return paths;
}

/** What the loader needs of a tsconfig. No source file is among its stamps, so an edit leaves it standing. */
export function describeProject(compiler: Compiler, tsconfig: string): Stamped<ProjectConfig> {
  const project = readProject(compiler, tsconfig);
  const referenced = project.configs.slice(1).map((config) => ({
    files: [...config.files].filter((file) => configFor(project, file) === config),
    config: loadConfigOf(config),
  }));
  // Which project a new file belongs to matters only where there are several.
  const walked = referenced.length > 0 ? project.configs.flatMap(({ listings }) => Object.keys(listings)) : [];
  const { stamps } = compiler.apart(() => {
    for (const key of walked) compiler.watch(key.slice(0, -LISTINGS.declarations.length) + LISTINGS.modules);
  });
  return { value: { usual: loadConfigOf(project.usual), referenced }, stamps: { ...project.stamps, ...stamps } };
}

const JSX_MODES = new Map<JsxEmit | undefined, LoadConfig["jsx"]>([
  [JsxEmit.React, "react"],
  [JsxEmit.ReactJSX, "react-jsx"],
  [JsxEmit.ReactJSXDev, "react-jsxdev"],
  [JsxEmit.Preserve, "preserve"],
  [JsxEmit.ReactNative, "preserve"],
]);

export function loadConfigOf({ options, paths }: Config): LoadConfig {
  const { target, module } = options;
  const { esModuleInterop } = options as { esModuleInterop?: boolean };
  return onlySet({
    paths,
    jsx: JSX_MODES.get(options.jsx),
    jsxFactory: options.jsxFactory,
    jsxFragmentFactory: options.jsxFragmentFactory,
    jsxImportSource: options.jsxImportSource,
    strict: options.strict,
    experimentalDecorators: options.experimentalDecorators,
    emitDecoratorMetadata: options.emitDecoratorMetadata,
    verbatimModuleSyntax: options.verbatimModuleSyntax,
    useDefineForClassFields:
      options.useDefineForClassFields ?? (target === undefined ? undefined : target >= ScriptTarget.ES2022),
    lacksInterop: module === undefined ? undefined : module === ModuleKind.CommonJS && !esModuleInterop,
  });
}

export const onlySet = <Options extends object>(options: Options): Options =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
