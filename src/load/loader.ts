import { createRequire, Module as NodeModule } from "node:module";
import { NO_STORE, type Stamped, type Store } from "../cache/store.ts";
import { GLOBALS, type LoadPlan, type Module } from "../model/catalog.ts";
import type { LoadError } from "../model/errors.ts";
import { nodeHas } from "../model/node.ts";
import { commonJs } from "../model/node-internals.ts";
import type { Options } from "../model/options.ts";
import type { Lifetime } from "../process/lifetime.ts";
import { built } from "../project/built.ts";
import { isInstalled } from "../project/files.ts";
import { hasOwnLoading, IS_OBSERVED, NODE_SETTINGS } from "../project/node-options.ts";
import type { Catalog } from "../reflect/catalog.ts";
import { builtLoad } from "./built/load.ts";
import { openCodeCache } from "./cache/code-cache.ts";
import { noMemo, openMemo } from "./cache/memo.ts";
import { createConfigs } from "./hooks/configs.ts";
import { formatsOf } from "./hooks/formats.ts";
import { importHooks } from "./hooks/import-hooks.ts";
import { type Hooking, hookRequire } from "./hooks/require-hooks.ts";
import type { Shortcut } from "./hooks/shortcut.ts";
import { startHooksThread, type ThreadLink } from "./hooks/thread-link.ts";
import { tsxForImport } from "./hooks/tsx.ts";
import { readying } from "./hooks/uses.ts";
import { likelyCause, platformNeed } from "./likely-cause.ts";

/** Runs a module's top level. Its exports come wrapped, or a promise would take an export named `then` for its own. */
export type Load = (module: Module) => Promise<{ exports: unknown }>;

interface LoadSettings {
  /** Of every module that is known to be loaded, the entry first. Asked for at the first load. */
  catalog(): Catalog;
  preloads: Module[];
  options: Pick<Options, "vite" | "env">;
  store: Store;
  lifetime: Lifetime;
  /** Whether a later row may name a module that isn't yet known. */
  mayNameModules?: boolean;
}

const require = createRequire(import.meta.url);

export function createLoader(settings: LoadSettings): Load {
  let load: Promise<Load> | undefined;
  return async (module) => {
    if (module.path === GLOBALS.path) return { exports: globalThis };
    load ??= startLoading(settings);
    return (await load)(module);
  };
}

async function startLoading(settings: LoadSettings): Promise<Load> {
  const { preloads, options, lifetime } = settings;
  const catalog = settings.catalog();
  const isAlone = catalog.modules.length === 1 && preloads.length === 0 && !catalog.setup && !settings.mayNameModules;
  if (isAlone && catalog.modules[0]?.kind === "builtin") return async ({ path }) => ({ exports: require(path) });

  const planned = catalog.ask("plan");
  const plan = planned.value;
  const vite = options.vite || plan.viteNeeds.length > 0 ? await import("./vite/project.ts") : undefined;
  const project = vite?.chooseVite(catalog.modules, plan, options);
  const run = project
    ? await lifetime.whileLoading("Vite", async () =>
        (await import("./vite/server.ts")).startVite(project, catalog, options.env),
      )
    : built
      ? builtLoad(catalog.modules, built)
      : hookedLoad(catalog, planned, settings, isAlone);
  const load: Load = (module) =>
    lifetime
      .whileLoading(module.word, () => run(module))
      .catch((error: LoadError) => {
        const lacksVite = project ? undefined : vite?.viteHint(error.cause, catalog.modules, plan, options);
        const switched = project ? undefined : formatsOf(catalog.setup, plan).switched;
        const hint = platformNeed(error.cause) ?? lacksVite ?? likelyCause(error.cause, plan, module, switched);
        throw Object.assign(error, { hint });
      })
      .finally(catalog.close);
  for (const preload of preloads) await load(preload);
  return load;
}

/** Loads in this process, through hooks that answer from the memo and start tsx only on a miss. */
function hookedLoad(
  catalog: Catalog,
  { value: plan, stamps }: Stamped<LoadPlan>,
  { store, lifetime }: LoadSettings,
  isAlone: boolean,
): Load {
  const mayRemember = store !== NO_STORE && !hasOwnLoading();
  const nameOf = (part: string, key = catalog.key) => [key, NODE_SETTINGS, part];
  const siblingsOf = (part: string) => catalog.siblings((key) => nameOf(part, key));
  const { tsconfig } = catalog.modules[0] as Module;
  const hasThread = !nodeHas("inThreadHooks");
  const { asModules, isModule } = formatsOf(catalog.setup, plan);
  process.setSourceMapsEnabled(true);

  const mayCutShort = mayRemember && isAlone && isModule(catalog.modules[0] as Module);
  /** Null where a load has been watched and found unfit. */
  const shortcut = mayCutShort ? store.get<Shortcut | null>(nameOf("shortcut")) : undefined;
  if (shortcut?.value) return async () => runShortcut(shortcut.value as Shortcut, tsconfig);

  const memo = mayRemember ? openMemo(store, nameOf("memo"), siblingsOf("memo")) : noMemo();
  const threadMemo = nameOf("thread's memo");
  let thread: ThreadLink | undefined;
  // Import hooks need a thread, or else slow every `require`, so they wait for a file that can import.
  const getReady = readying(tsconfig, () => {
    if (!hasThread) return commonJs.registerHooks(importHooks(hooking, tsxForImport(startTsx), asModules));
    // What ESM files use is seen only in that thread.
    getReady(["children", "workers", "source maps"]);
    const data = { modules: catalog.modules, asModules, usesCache: store !== NO_STORE };
    thread = startHooksThread({
      ...data,
      memoName: memo.isOn ? threadMemo : undefined,
      siblings: siblingsOf("thread's memo"),
    });
  });
  const hooking: Hooking = { memo, configs: createConfigs(catalog), getReady };
  // Two entries, so that an edit writes only the project's again. Under --no-cache too, so that files run the same way.
  const openCode = (part: string) => openCodeCache(store, nameOf(part), () => siblingsOf(part));
  const [packageCode, projectCode] = [openCode("packages' code"), openCode("project's code")];
  const codeCacheOf = (path: string) => (isInstalled(path) ? packageCode : projectCode);
  const startTsx = hookRequire(hooking, hasOwnLoading() || IS_OBSERVED ? undefined : codeCacheOf);
  watchForOwnHooks(hooking, hasThread);
  if (!hasThread && hasOwnLoading()) getReady(["import"]);
  lifetime.atExit.add(() => {
    memo.save();
    packageCode.save();
    projectCode.save();
    thread?.save("wait");
  });

  /** ESM that has been required would run again, and a class must come from the copy that the function sees. */
  function isImported(module: Module): boolean {
    const isNamed = [...catalog.modules, catalog.setup].some((one) => one?.path === module.path);
    return isModule(module) && (isNamed || !require.cache[module.path]?.loaded);
  }

  async function keepShortcut(module: Module): Promise<void> {
    const hasPackages = thread ? thread.hasPackages() : memo.hasPackages();
    if (!hasPackages) thread?.save("wait");
    const answers = () => (thread ? openMemo(store, threadMemo) : memo).answers();
    const made = hasPackages
      ? undefined
      : await (await import("./hooks/shortcut.ts")).makeShortcut(module, plan, answers());
    store.set(nameOf("shortcut"), made ?? { value: null, stamps }, true);
  }

  return async (module) => {
    try {
      if (!isImported(module)) return { exports: require(module.path) };
      getReady(["import"]);
      const loaded = await (await import("./import.ts")).importWrapped(module.path);
      if (mayCutShort && !shortcut) await keepShortcut(module);
      return loaded;
    } finally {
      memo.save();
      thread?.save();
    }
  };
}

/** The script may register hooks of its own. Those that are asked first must find callfn's behind them. */
function watchForOwnHooks({ memo, getReady }: Hooking, hasThread: boolean): void {
  const before = (name: "register" | "registerHooks", act: () => void) => {
    const apply = (...call: Parameters<typeof Reflect.apply>) => {
      act();
      return Reflect.apply(...call);
    };
    Object.assign(NodeModule, { [name]: new Proxy(Reflect.get(NodeModule, name), { apply }) });
  };
  // These may be asked after callfn's, and an answer from the memo would pass them by.
  before("register", () => {
    memo.isOn = false;
    if (!hasThread) getReady(["import"]);
  });
  if (!hasThread) before("registerHooks", () => getReady(["import"]));
}

/** This is how `require` runs ESM. Node keeps each module under its URL, where the later ones' imports find it. */
function runShortcut(files: Shortcut, tsconfig: string | undefined): { exports: unknown } {
  const getReady = readying(tsconfig, () => {});
  let exports: unknown;
  for (const { path, code, uses } of files) {
    getReady(uses);
    const module = new commonJs(path);
    module.filename = path;
    module._compile(code, path, "module");
    exports = module.exports;
  }
  return { exports };
}
