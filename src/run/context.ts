import { NO_STORE, openStore } from "../cache/store.ts";
import { createLoader, type Load } from "../load/loader.ts";
import type { Module } from "../model/catalog.ts";
import type { Options } from "../model/options.ts";
import type { Lifetime } from "../process/lifetime.ts";
import { locate } from "../project/module.ts";
import { type Catalog, openCatalog } from "../reflect/catalog.ts";

export type Context = Awaited<ReturnType<typeof openContext>>;

/** The modules that a command names, with their catalog, and the others that its run has to load. */
export async function openContext(modules: Module[], isGlob: boolean, options: Options, lifetime: Lifetime) {
  const store = options.cache === false ? NO_STORE : openStore();
  const preloads = await Promise.all((options.import ?? []).map((word) => locate(word, options)));
  const catalogs = new Map<string, Catalog>();
  /** The command's modules, and then those that arguments refer to. */
  const loadable = [...modules];

  function catalogOf(some: Module[]): Catalog {
    const key = some.map(({ path }) => path).join("\0");
    const catalog = catalogs.get(key) ?? openCatalog(some, store);
    catalogs.set(key, catalog);
    return catalog;
  }

  /** Stops the compiler, which must not outlive its use: a backfill may run for days. */
  function close(): void {
    for (const catalog of catalogs.values()) catalog.close();
  }

  async function plan() {
    try {
      return catalogOf([...loadable, ...preloads.filter(({ kind }) => kind === "file")]).ask("plan");
    } finally {
      close();
    }
  }

  return {
    options,
    lifetime,
    isGlob,
    preloads,
    loadable,
    catalog: catalogOf(modules),
    catalogOf,
    close,
    plan,
    /** A replay could not load a module that a later row names. */
    createLoad(mayNameModules = false): Load {
      const cache = !mayNameModules && store !== NO_STORE ? { store, key: catalogOf(modules).key } : undefined;
      return createLoader({ modules: loadable, preloads, lifetime, plan, cache, onReady: close });
    },
  };
}
