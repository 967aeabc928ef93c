import { createRequire, Module as NodeModule, register } from "node:module";
import { pathToFileURL } from "node:url";
import type { MessagePort } from "node:worker_threads";
import { NO_STORE, type Stamped, type Store } from "../cache/store.ts";
import { GLOBALS, type LoadPlan, type Module } from "../model/catalog.ts";
import type { LoadError } from "../model/errors.ts";
import { nodeHas } from "../model/node.ts";
import { commonJs } from "../model/node-internals.ts";
import type { Options } from "../model/options.ts";
import type { Lifetime } from "../process/lifetime.ts";
import { hasOwnLoading, NODE_SETTINGS } from "../project/node-options.ts";
import type { Catalog } from "../reflect/catalog.ts";
import { createConfigs } from "./configs.ts";
import type { HookData } from "./hooks-thread.ts";
import { importHooks } from "./import-hooks.ts";
import { likelyCause } from "./likely-cause.ts";
import { noMemo, openMemo } from "./memo.ts";
import { type Hooking, hookRequire } from "./require-hooks.ts";
import type { Shortcut } from "./shortcut.ts";
import { tsxForImport } from "./tsx.ts";
import { readying } from "./uses.ts";

/** Runs a module's top level. Its exports come wrapped, or a promise would take an export named `then` for its own. */
export type Load = (module: Module) => Promise<{ exports: unknown }>;

export interface LoadSettings {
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
  const vite = options.vite || plan.viteNeeds.length > 0 ? await import("./vite-project.ts") : undefined;
  const project = vite?.chooseVite(catalog.modules, plan, options);
  const run = project
    ? await lifetime.whileLoading("Vite", async () =>
        (await import("./vite.ts")).startVite(project, catalog, options.env),
      )
    : hookedLoad(catalog, planned, settings, isAlone);
  const load: Load = (module) =>
    lifetime
      .whileLoading(module.word, () => run(module))
      .catch((error: LoadError) => {
        const lacksVite = project ? undefined : vite?.viteHint(error.cause, catalog.modules, plan, options);
        throw Object.assign(error, { hint: lacksVite ?? likelyCause(error.cause, plan) });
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
  const key = [catalog.key, NODE_SETTINGS];
  const { tsconfig } = catalog.modules[0] as Module;
  const hasThread = !nodeHas("inThreadHooks");
  process.setSourceMapsEnabled(true);

  const mayCutShort = hasThread && mayRemember && isAlone && isModule(catalog.modules[0] as Module, plan);
  /** Null where a load has been watched and found unfit. */
  const shortcut = mayCutShort ? store.get<Shortcut | null>([key, "shortcut"]) : undefined;
  if (shortcut?.value) return async () => runShortcut(shortcut.value as Shortcut, tsconfig);
  const channel = mayCutShort && !shortcut ? new MessageChannel() : undefined;

  const memo = mayRemember ? openMemo(store, [key, "memo"]) : noMemo();
  const data = { modules: catalog.modules, asModules: plan.asModules, usesCache: store !== NO_STORE };
  const getReady = readying(tsconfig, () => {
    if (!hasThread) return;
    // What ESM files use is seen only in that thread.
    getReady(["children", "workers"]);
    startHooksThread({ ...data, observer: channel?.port2 as MessagePort | undefined });
  });
  const hooking: Hooking = { memo, configs: createConfigs(catalog), getReady };
  const startTsx = hookRequire(hooking);
  if (!hasThread) hookImport(hooking, startTsx, plan);
  lifetime.atExit.add(memo.save);

  return async (module) => {
    try {
      if (!isModule(module, plan)) return { exports: require(module.path) };
      getReady(["import"]);
      const loaded = await importWrapped(module.path);
      if (channel) {
        const { makeShortcut } = await import("./shortcut.ts");
        const made = await makeShortcut(module, plan, channel.port1 as MessagePort);
        store.set([key, "shortcut"], made ?? { value: null, stamps }, true);
      }
      return loaded;
    } finally {
      memo.save();
    }
  };
}

const isModule = ({ format, path }: Module, plan: LoadPlan) => format === "module" || plan.asModules.includes(path);

function importWrapped(path: string): Promise<{ exports: unknown }> {
  const wrapper = `import * as exports from ${JSON.stringify(pathToFileURL(path).href)}; export { exports };`;
  return import(`data:text/javascript,${encodeURIComponent(wrapper)}`);
}

function hookImport(hooking: Hooking, startTsx: () => void, plan: LoadPlan): void {
  commonJs.registerHooks(importHooks(hooking, tsxForImport(startTsx), plan.asModules));
  // Hooks that the script registers so are asked after these, and an answer from the memo would pass them by.
  NodeModule.register = new Proxy(register, {
    apply(target, self, args) {
      hooking.memo.isOn = false;
      return Reflect.apply(target, self, args);
    },
  });
}

function startHooksThread(data: HookData): void {
  const transferList = data.observer ? [data.observer] : [];
  register("./hooks.cjs", { parentURL: import.meta.url, data, transferList });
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
