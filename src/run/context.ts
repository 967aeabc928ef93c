import { NO_STORE, openStore } from "../cache/store.ts";
import { createLoader, type Load } from "../load/loader.ts";
import type { Module } from "../model/catalog.ts";
import type { Options } from "../model/options.ts";
import type { Lifetime } from "../process/lifetime.ts";
import { locate, locateFrom } from "../project/module.ts";
import { type Catalog, openCatalog } from "../reflect/catalog.ts";

export type Context = Awaited<ReturnType<typeof openContext>>;

/** The modules that a command names, with their catalog, and the others that its run has to load. */
export async function openContext(modules: Module[], isGlob: boolean, options: Options, lifetime: Lifetime) {
  const store = options.cache === false ? NO_STORE : openStore();
  const preloads = await Promise.all([
    ...(options.project?.import ?? []).map((word) => locateFrom(options.root ?? "", word, options)),
    ...(options.import ?? []).map((word) => locate(word, options)),
  ]);
  const catalogs = new Map<string, Catalog>();
  /** The command's modules, and then those that arguments refer to. */
  const loadable = [...modules];

  function catalogOf(some: Module[]): Catalog {
    const key = some.map(({ path }) => path).join("\0");
    const catalog = catalogs.get(key) ?? openCatalog(some, store);
    catalogs.set(key, catalog);
    return catalog;
  }

  function close(): void {
    for (const catalog of catalogs.values()) catalog.close();
  }

  /** What loading needs to know. Arguments may add to the modules until the first load. */
  const loading = () => ({ modules: [...loadable, ...preloads.filter(({ kind }) => kind === "file")], preloads });

  return {
    options,
    lifetime,
    isGlob,
    loadable,
    catalog: catalogOf(modules),
    catalogOf,
    close,
    loading,
    createLoad: (mayNameModules = false): Load =>
      createLoader({ catalog: () => catalogOf(loading().modules), preloads, options, store, lifetime, mayNameModules }),
  };
}
