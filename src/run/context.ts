import { storeFor } from "../cache/store.ts";
import { createInvoker, type Invoker } from "../call/invoke.ts";
import { createLoader } from "../load/loader.ts";
import type { Module, SetupFile, Target } from "../model/catalog.ts";
import type { Options } from "../model/options.ts";
import type { Lifetime } from "../process/lifetime.ts";
import { locate, locateFrom, setupModuleAt } from "../project/module.ts";
import { mayMatter } from "../project/setup-text.ts";
import { type Catalog, openCatalog } from "../reflect/catalog.ts";

export type Context = Awaited<ReturnType<typeof openContext>>;

/** The modules that a command names, with their catalog, and the others that its run has to load. */
export async function openContext(modules: Module[], isGlob: boolean, options: Options, lifetime: Lifetime) {
  const store = storeFor(options);
  const preloads = await Promise.all([
    ...(options.project?.import ?? []).map((word) => locateFrom(options.root ?? "", word, options)),
    ...(options.import ?? []).map((word) => locate(word, options)),
  ]);
  const catalogs = new Map<string, Catalog>();
  /** The command's modules, and then those that arguments refer to. */
  const loadable = [...modules];

  const setupModule = setupModuleAt(options.setup, options);
  /** The setup file, once it is known to matter. */
  let setup = setupModule && (isGlob || mayMatter(setupModule.path)) ? setupModule : undefined;
  let setupFile: SetupFile | undefined;
  let invoker: Invoker | undefined;

  function catalogOf(some: Module[]): Catalog {
    const key = [...some, setup].map((module) => module?.path).join("\0");
    const catalog = catalogs.get(key) ?? openCatalog(some, store, setup);
    catalogs.set(key, catalog);
    return catalog;
  }

  /** Brings the setup file into the catalog: for any function, or if the one that `find` gives might have a use for it. */
  function considerSetup(about?: { name: string; find(): Target | undefined }): void {
    if (!setupModule || setup) return;
    // Remembered with no stamps: it is never wrong to say yes, and after an edit that spares a second run of the checker.
    const key = ["uses setup", modules[0]?.path, about?.name];
    const target = about && !store.get(key) ? about.find() : undefined;
    if (target && !mayMatter(setupModule.path, target)) return;
    if (target) store.set(key, { value: true, stamps: {} });
    close();
    setup = setupModule;
  }

  function readSetupFile(): SetupFile | undefined {
    // Messages name it from where this command runs, which the cached answer can't know.
    setupFile ??= setup && { ...catalogOf(modules).ask("setup").value, module: setup };
    return setupFile;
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
    get catalog() {
      return catalogOf(modules);
    },
    catalogOf,
    considerSetup,
    setupFile: readSetupFile,
    close,
    loading,
    /** The one that loads in this thread. */
    invoker(mayNameModules = false): Invoker {
      if (invoker) return invoker;
      const catalog = () => catalogOf(loading().modules);
      const load = createLoader({ catalog, preloads, options, store, lifetime, mayNameModules });
      invoker = createInvoker({ load, setupFile: readSetupFile, lifetime, options });
      return invoker;
    },
  };
}
