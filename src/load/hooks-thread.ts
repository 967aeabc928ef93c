import type { MessagePort } from "node:worker_threads";
import { stampOf } from "../cache/stamps.ts";
import { NO_STORE, openStore } from "../cache/store.ts";
import type { Module } from "../model/catalog.ts";
import { openCatalog } from "../reflect/catalog.ts";
import { createConfigs } from "./configs.ts";
import { importHooks } from "./import-hooks.ts";
import { type Memo, noMemo } from "./memo.ts";
import type { Answer } from "./shortcut.ts";
import { type ImportHooks, tsxInHooksThread } from "./tsx.ts";

/* The entry point of the import hooks, on the Nodes that run those in a thread of their own. It has no memo. */

export interface HookData {
  modules: Module[];
  asModules: string[];
  usesCache: boolean;
  /** Hears what a memo would have kept, from which a shortcut may be made. */
  observer?: MessagePort;
}

let hooks: ImportHooks;

export function initialize({ modules, asModules, usesCache, observer }: HookData): void {
  const catalog = openCatalog(modules, usesCache ? openStore() : NO_STORE);
  const keep: Memo["keep"] = (key, value, paths, shared) => {
    if (key.includes("node_modules")) return;
    const stamps = Object.assign({}, ...shared, ...[...paths].map((path) => ({ [path]: stampOf(path) })));
    observer?.postMessage({ key, value, stamps } satisfies Answer);
  };
  const memo = { ...noMemo(), isOn: observer !== undefined, keep };
  hooks = importHooks({ memo, configs: createConfigs(catalog), getReady() {} }, tsxInHooksThread(), asModules);
}

export const resolve: ImportHooks["resolve"] = async (...args) => hooks.resolve(...args);
export const load: ImportHooks["load"] = async (...args) => hooks.load(...args);
