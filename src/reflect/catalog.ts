import { createRequire } from "node:module";
import { stampOf } from "../cache/stamps.ts";
import type { Stamped, Store } from "../cache/store.ts";
import type { Fit, ItemsFit, Listing, LoadPlan, Lookup, Module, ProjectConfig, SetupFile } from "../model/catalog.ts";
import { LoadError } from "../model/errors.ts";
import { built } from "../project/built.ts";
import { nodeConditions } from "../project/node-options.ts";
import { builtCatalog } from "./built-catalog.ts";
import type { OpenChecker } from "./checker.ts";
import { joinSiblings } from "./compiler/siblings.ts";
import type { Receiver } from "./exports/verdicts.ts";
import type { ModuleTypes } from "./stored/module-types.ts";

/** Which part of a huge type to read beyond the usual amount: the fields with these names, or as much as is bearable. */
export type Follow = string[] | "all";

export interface Reach {
  private?: boolean;
  partial?: boolean;
  follow?: Follow;
  /** Whether the return type is wanted. Otherwise what it has from packages may be left as `any`. */
  result?: true;
}

/** Modules are given by their index among the catalog's. */
export interface Questions {
  lookup(module: number, name: string, reach: Reach): Lookup;
  list(module: number, detail: "names" | "types", reach: Reach): Listing;
  /** Whether the export `name` of module `from` can be passed where `owner` has the export shape `id`. */
  fit(owner: { module: number; name: string }, id: number, from: number, name: string, reach: Reach): Fit;
  /** Whether the items of the export `name` of module `from` can go to a parameter in the first module. */
  items(receiver: Receiver, from: number, name: string, reach: Reach): ItemsFit;
  /** For each module, the name under which it exports this task, or null. */
  task(word: string, reach: Reach): (string | null)[];
  /** Each module's listing, or why it has none. */
  listAll(detail: "names" | "types", reach: Reach): (Listing | string)[];
  /** All that a build must know of the first module. */
  everything(): ModuleTypes;
  /** Only for a catalog that has a setup file. */
  setup(): SetupFile;
  plan(): LoadPlan;
  config(tsconfig: string): ProjectConfig;
  /** The files with decorators whose own tsconfig this is: of those that the modules import, or of all that it includes. */
  decorated(tsconfig: string | undefined, scope: "imported" | "project"): string[];
  /** Their JavaScript with decorator metadata, by path. */
  emit(tsconfig: string | undefined, format: Module["format"], files: string[]): Record<string, string>;
}

export interface Catalog {
  modules: Module[];
  /** The setup file that supplies their parameters. */
  setup: Module | undefined;
  /** Answers from the cache if it can, and only otherwise starts the compiler. */
  ask<Name extends keyof Questions>(
    name: Name,
    ...args: Parameters<Questions[Name]>
  ): Stamped<ReturnType<Questions[Name]>>;
  /** Stops the compiler. A later question starts it again. */
  close(): void;
  /** What tells these modules, in these surroundings, from any others in the cache. */
  key: unknown;
  /** The names of the siblings' entries to borrow from. None once these modules have such an entry of their own. */
  siblings(nameFor: (key: unknown) => unknown): unknown[];
}

/** The compiler must not outlive its use: a backfill may run for days. */
const IDLE_MS = 2000;

/** What callfn knows of some modules that share a tsconfig. */
export function openCatalog(modules: Module[], store: Store, setup?: Module): Catalog {
  if (built) return builtCatalog(modules, setup);
  const identify = ({ kind, word, path, format, tsconfig, hasGivenTsconfig }: Module) => [
    ...[path, format, tsconfig, hasGivenTsconfig],
    ...(kind === "file" ? [] : [word, process.cwd()]),
  ];
  const all = setup ? [...modules, setup] : modules;
  const key = [modules.map(identify), setup && identify(setup), nodeConditions()];
  let siblingKeys: unknown[] | undefined;

  const { tsconfig, hasGivenTsconfig } = modules[0] ?? {};
  /** Under references, two modules of one tsconfig may have different options. */
  const isUniform = () => !tsconfig || store.get<ProjectConfig>(["config", [tsconfig]])?.value.referenced.length === 0;

  function siblings(nameFor: (key: unknown) => unknown): unknown[] {
    if (store.has(nameFor(key))) return [];
    siblingKeys ??= joinSiblings(store, key, modules, setup);
    return isUniform() ? siblingKeys.map(nameFor) : [];
  }

  /** These two answers serve every module of the tsconfig. */
  function keyOf(name: keyof Questions, args: unknown[]): unknown {
    if (name === "config") return [name, args];
    return [name === "emit" && isUniform() ? [tsconfig, hasGivenTsconfig, nodeConditions()] : key, name, args];
  }

  const kept: Pick<Store, "get" | "set"> = {
    get: (name) => store.get([key, name]),
    set: (name, entry) => store.set([key, name], entry),
  };
  let checker: OpenChecker | undefined;
  let idle: NodeJS.Timeout | undefined;

  function close(): void {
    clearTimeout(idle);
    checker?.close();
    checker = undefined;
  }

  return {
    modules,
    setup,
    key,
    siblings,
    ask(name, ...args) {
      const question = keyOf(name, args);
      const cached = store.get<never>(question);
      if (cached) return cached;
      const answer = asLoadFailure(modules, () => {
        checker ??= loadChecker().openChecker(all, { stampOf, conditions: nodeConditions() }, kept);
        return checker.answer(name, args);
      });
      clearTimeout(idle);
      idle = setTimeout(close, IDLE_MS).unref();
      store.set(question, answer, name === "config" || name === "emit");
      return answer;
    },
    close,
  };
}

/** Required, since the loader asks from inside Node's hooks, where nothing can be awaited. */
const loadChecker = () => createRequire(import.meta.url)("./checker.cjs") as typeof import("./checker.ts");

/** If the compiler can't start or gives up, nothing has been called, and the exit status must say so. */
function asLoadFailure<Answer>(modules: Module[], ask: () => Answer): Answer {
  try {
    return ask();
  } catch (error) {
    // The checker's bundle has a LoadError of its own.
    if (error instanceof Error && error.name === "LoadError") throw new LoadError(error.message);
    throw new LoadError(`the types of ${modules[0]?.word} could not be read`, { cause: error });
  }
}
