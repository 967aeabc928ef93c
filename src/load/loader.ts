import { createRequire } from "node:module";
import type { Stamped, Store } from "../cache/store.ts";
import type { LoadPlan, Module } from "../model/catalog.ts";
import { routeChildren } from "../output/script-output.ts";
import type { Lifetime } from "../process/lifetime.ts";
import { type Replay, runReplay } from "./replay.ts";

/** Runs a module's top level. Its exports come wrapped, or a promise would take an export named `then` for its own. */
export type Load = (module: Module) => Promise<{ exports: unknown }>;

export interface LoadSettings {
  /** Every module that may be loaded, the preloads aside. Read at the first load. */
  modules: Module[];
  preloads: Module[];
  lifetime: Lifetime;
  plan(): Promise<Stamped<LoadPlan>>;
  /** Called once the plan is no longer needed. */
  onReady?(): void;
  /** Where a replay may be kept, and under what key. */
  cache?: { store: Store; key: unknown };
}

/** Loads through tsx, or from a replay of an earlier load where no code could tell the difference. */
export function createLoader(settings: LoadSettings): Load {
  let load: Promise<Load> | undefined;
  return async (module) => {
    load ??= chooseLoader(settings).finally(settings.onReady);
    return (await load)(module);
  };
}

async function chooseLoader({ modules, preloads, lifetime, plan, cache }: LoadSettings): Promise<Load> {
  const only = modules.length === 1 && preloads.length === 0 ? modules[0] : undefined;
  if (only?.kind === "builtin") return async ({ path }) => ({ exports: createRequire(import.meta.url)(path) });

  const key = [cache?.key, "replay", process.version];
  const mayReplay = cache !== undefined && only?.kind === "file";
  /** Null where a load has been watched and found unfit for replay. */
  const known = mayReplay ? cache.store.get<Replay | null>(key) : undefined;
  const replay = known?.value;
  if (replay) {
    if (replay.spawns) routeChildren();
    return (module) => lifetime.whileLoading(module.word, () => ({ exports: runReplay(replay) }));
  }

  const { value, stamps } = await plan();
  const { startTsx } = await import("./tsx.ts");
  routeChildren();
  const tsx = await startTsx(value, modules[0]?.tsconfig, mayReplay && known === undefined);
  for (const preload of preloads) await lifetime.whileLoading(preload.word, () => tsx.load(preload));
  return async (module) => {
    const loaded = await lifetime.whileLoading(module.word, () => tsx.load(module));
    const recording = tsx.stopRecording();
    if (recording) {
      const { toReplay } = await import("./record.ts");
      cache?.store.set(key, { value: (await toReplay(module, value, recording)) ?? null, stamps });
    }
    return loaded;
  };
}
