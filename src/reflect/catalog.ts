import type { Stamped, Store } from "../cache/store.ts";
import type { Fit, Listing, LoadPlan, Lookup, Module } from "../model/catalog.ts";
import { LoadError } from "../model/errors.ts";
import { nodeConditions } from "../project/node-options.ts";
import type { OpenChecker } from "./checker.ts";

/** Which part of a huge type to read beyond the usual amount: the fields with these names, or as much as is bearable. */
export type Follow = string[] | "all";

export interface Reach {
  private?: boolean;
  follow?: Follow;
}

/** Modules are given by their index among the catalog's. */
export interface Questions {
  lookup(module: number, name: string, reach: Reach): Lookup;
  list(module: number, detail: "names" | "types", reach: Reach): Listing;
  /** Whether the export `name` of module `from` can be passed where `owner` has the export shape `id`. */
  fit(owner: { module: number; name: string }, id: number, from: number, name: string, reach: Reach): Fit;
  plan(): LoadPlan;
}

export interface Catalog {
  modules: Module[];
  /** Answers from the cache if it can, and only otherwise starts the compiler. */
  ask<Name extends keyof Questions>(
    name: Name,
    ...args: Parameters<Questions[Name]>
  ): Promise<Stamped<ReturnType<Questions[Name]>>>;
  /** Stops the compiler. A later question starts it again. */
  close(): void;
  /** What tells these modules, in these surroundings, from any others in the cache. */
  key: unknown;
}

/** What callfn knows of some modules that share a tsconfig. */
export function openCatalog(modules: Module[], store: Store): Catalog {
  const identify = ({ kind, word, path, format, tsconfig }: Module) =>
    kind === "file" ? [path, format, tsconfig] : [path, format, tsconfig, word, process.cwd()];
  const key = [modules.map(identify), nodeConditions()];
  let checker: OpenChecker | undefined;

  return {
    modules,
    key,
    async ask(name, ...args) {
      const cached = store.get<never>([key, name, args]);
      if (cached) return cached;
      const { openChecker } = await import("./checker.ts");
      const { isComplete, ...answer } = asLoadFailure(modules, () => {
        checker ??= openChecker(modules);
        return checker.answer(name, args);
      });
      if (isComplete) store.set([key, name, args], answer);
      return answer;
    },
    close() {
      checker?.close();
      checker = undefined;
    },
  };
}

/** If the compiler can't start or gives up, nothing has been called, and the exit status must say so. */
function asLoadFailure<Answer>(modules: Module[], ask: () => Answer): Answer {
  try {
    return ask();
  } catch (error) {
    throw error instanceof LoadError
      ? error
      : new LoadError(`the types of ${modules[0]?.word} could not be read`, { cause: error });
  }
}
