import { receiveMessageOnPort } from "node:worker_threads";
import { NO_STORE, openStore } from "../../cache/store.ts";
import { isInstalled } from "../../project/files.ts";
import { openCatalog } from "../../reflect/catalog.ts";
import { noMemo, openMemo } from "../cache/memo.ts";
import { createConfigs } from "./configs.ts";
import { importHooks } from "./import-hooks.ts";
import { HAS_PACKAGES, type HookData, IS_UNSAVED } from "./thread-link.ts";
import { type ImportHooks, tsxInHooksThread } from "./tsx.ts";

/* The entry point of the import hooks, on the Nodes that run those in a thread of their own. */

const OWN_FOLDER = new URL(".", import.meta.url).href;

let hooks: ImportHooks;

export function initialize({ modules, asModules, usesCache, memoName, siblings, port, flags }: HookData): void {
  const store = usesCache ? openStore() : NO_STORE;
  const memo = memoName ? openMemo(store, memoName, siblings, () => Atomics.store(flags, IS_UNSAVED, 1)) : noMemo();
  const configs = createConfigs(openCatalog(modules, store));
  const { resolve, load } = importHooks({ memo, configs, getReady() {} }, tsxInHooksThread(), asModules);

  function save(): void {
    memo.save();
    Atomics.store(flags, IS_UNSAVED, 0);
    Atomics.notify(flags, IS_UNSAVED);
  }
  port.on("message", save).unref();

  hooks = {
    async resolve(...args) {
      // Saving ends a load, and an import that follows must look afresh even if it overtakes the message.
      if (receiveMessageOnPort(port)) save();
      const resolved = await resolve(...args);
      // callfn's own import of tsx comes through here too.
      const parent = args[1].parentURL ?? "";
      const isScript = !parent.startsWith(OWN_FOLDER) && !isInstalled(parent);
      if (isScript && isInstalled(resolved.url)) Atomics.store(flags, HAS_PACKAGES, 1);
      return resolved;
    },
    load,
  };
}

export const resolve: ImportHooks["resolve"] = async (...args) => hooks.resolve(...args);
export const load: ImportHooks["load"] = async (...args) => hooks.load(...args);
