import { dirname, resolve } from "node:path";
import { globSync } from "tinyglobby";
import type { Store } from "../cache/store.ts";
import type { Module } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import { warn } from "../output/errors/warnings.ts";
import { wordFor } from "../project/built.ts";
import { locateAll } from "../project/glob.ts";
import { describeMissing, findFile, locateFrom, moduleAt, setupModuleAt } from "../project/module.ts";
import { applySettings, readSettings } from "../project/settings.ts";
import { taskFiles } from "../project/task-files.ts";
import { isSecret } from "./contents.ts";
import { isWithin } from "./installed.ts";

/** What a build starts from. */
export interface Chosen {
  root: string;
  modules: Module[];
  /** The real paths of those that are the project's tasks. */
  tasks: string[];
  setup: Module | undefined;
  preloads: Module[];
  assets: string[];
}

/** The modules that the words name, or else the project's tasks. Nothing is taken from an earlier build in `folder`. */
export async function chooseModules(words: string[], folder: string, options: Options, store: Store): Promise<Chosen> {
  const isSource = (path: string) => !isWithin(folder, path);
  const named = words.flatMap((word) => modulesNamed(word, options)).filter(({ path }) => isSource(path));
  for (const warning of applySettings(named, options, words.length === 0)) warn(warning);
  const root = options.root ?? process.cwd();
  const settings = { ...readSettings(root, options, named[0]?.path), setup: options.setup };
  const tasks = taskFiles(settings, store)
    .value.filter(isSource)
    .map((file) => moduleAt(file, wordFor(file), "file", options));
  const modules = [...new Map((words.length > 0 ? named : tasks).map((module) => [module.path, module])).values()];
  if (modules.length === 0)
    throw new UsageError(
      `there are no tasks here. Name a module, as in callfn --build ${options.build} script.ts, or give the project tasks in its package.json: "callfn": { "tasks": ["scripts/*.ts"] }`,
    );
  const stranger = modules.find(({ path }) => !isWithin(root, path));
  if (stranger)
    throw new UsageError(
      `${stranger.word} lies outside ${root}, for which the build stands. Build it from ${dirname(stranger.path)}`,
    );

  const preloads = await Promise.all(settings.import.map((word) => locateFrom(root, word, options)));
  const dotenv = settings.dotenv.map((path) => resolve(root, path));
  return {
    root,
    modules,
    tasks: tasks.map(({ path }) => path).filter((path) => modules.some((module) => module.path === path)),
    setup: setupModuleAt(options.setup, options),
    preloads,
    assets: assetsOf(settings.assets, root).filter(
      (path) => isSource(path) && !isSecret(path) && !dotenv.includes(path),
    ),
  };
}

function modulesNamed(word: string, options: Options): Module[] {
  if (word.startsWith("-")) throw new UsageError(`${word} must come before the modules to build`);
  const file = findFile(word, "");
  if (file) return [moduleAt(file, word, "file", options)];
  if (/[*?[{]/.test(word)) return locateAll(word, options);
  throw new UsageError(`--build takes files of the project, and no function: ${describeMissing(word)}`);
}

function assetsOf(patterns: string[], root: string): string[] {
  const matching = (some: string[]) =>
    globSync(some, { cwd: root, dot: true, absolute: true, ignore: ["**/node_modules/**", "**/.git/**"] });
  for (const pattern of patterns)
    if (!pattern.startsWith("!") && matching([pattern]).length === 0)
      warn(`"callfn.assets": no file matches ${pattern}`);
  return patterns.length > 0 ? matching(patterns).map((path) => resolve(path)) : [];
}
