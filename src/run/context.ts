import { storeFor } from "../cache/store.ts";
import { createInvoker, type Invoker } from "../call/invoke.ts";
import type { Command } from "../cli/parse/command.ts";
import { createLoader } from "../load/loader.ts";
import type { Module, SetupFile } from "../model/catalog.ts";
import type { Lifetime } from "../process/lifetime.ts";
import { locate, locateFrom } from "../project/module.ts";
import { type Catalog, openCatalog } from "../reflect/catalog.ts";
import { chooseCatalog } from "./choose-catalog.ts";

export type Context = Awaited<ReturnType<typeof openContext>>;

/** The modules that a command names, with their catalog, and the others that its run has to load. */
export async function openContext(command: Command, modules: Module[], isGlob: boolean, lifetime: Lifetime) {
  const { options } = command;
  const store = storeFor(options);
  const preloads = await Promise.all([
    ...(options.project?.import ?? []).map((word) => locateFrom(options.root ?? "", word, options)),
    ...(options.import ?? []).map((word) => locate(word, options)),
  ]);
  const catalog = chooseCatalog(command, modules, isGlob, store);
  const { setup } = catalog;
  const keyOf = (some: Module[]) => some.map(({ path }) => path).join("\0");
  const catalogs = new Map([[keyOf(modules), catalog]]);
  /** The command's modules, and then those that arguments refer to. */
  const loadable = [...modules];
  let knownSetupFile: SetupFile | undefined;
  let knownInvoker: Invoker | undefined;

  function catalogOf(some: Module[]): Catalog {
    const found = catalogs.get(keyOf(some)) ?? openCatalog(some, store, setup);
    catalogs.set(keyOf(some), found);
    return found;
  }

  function setupFile(): SetupFile | undefined {
    // Messages name it from where this command runs, which the cached answer can't know.
    knownSetupFile ??= setup && { ...catalog.ask("setup").value, module: setup };
    return knownSetupFile;
  }

  function close(): void {
    for (const one of catalogs.values()) one.close();
  }

  /** What loading needs to know. Arguments may add to the modules until the first load. */
  const loading = () => ({ modules: [...loadable, ...preloads.filter(({ kind }) => kind === "file")], preloads });

  /** The one that loads in this thread. */
  function invoker(mayNameModules = false): Invoker {
    if (knownInvoker) return knownInvoker;
    const ofAll = () => catalogOf(loading().modules);
    const load = createLoader({ catalog: ofAll, preloads, options, store, lifetime, mayNameModules });
    knownInvoker = createInvoker({ load, setupFile, lifetime, options });
    return knownInvoker;
  }

  return {
    options,
    lifetime,
    word: command.module ?? "",
    isGlob,
    loadable,
    catalog,
    catalogOf,
    setupFile,
    close,
    loading,
    invoker,
  };
}
