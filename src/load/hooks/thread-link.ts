import { Module } from "node:module";
import type { MessagePort } from "node:worker_threads";
import type { Module as Loadable } from "../../model/catalog.ts";

/* Where import hooks run in a thread of Node's, that thread has a memo of its own, and saves it when it is asked to. */

export interface HookData {
  modules: Loadable[];
  asModules: string[];
  usesCache: boolean;
  /** None if nothing is to be remembered. */
  memoName: unknown;
  siblings: unknown[];
  /** A message here asks for the memo to be saved. */
  port: MessagePort;
  flags: Int32Array;
}

/** The places in `flags`, which the thread sets. */
export const IS_UNSAVED = 0;
export const HAS_PACKAGES = 1;

const MOST_WAIT_MS = 3000;

export type ThreadLink = ReturnType<typeof startHooksThread>;

/** Taken before the loader watches it for the script's own hooks. */
const { register } = Module;

export function startHooksThread(data: Omit<HookData, "port" | "flags">) {
  const { port1, port2 } = new MessageChannel();
  const port = port2 as unknown as MessagePort;
  const flags = new Int32Array(new SharedArrayBuffer(8));
  register("./hooks.cjs", { parentURL: import.meta.url, data: { ...data, port, flags }, transferList: [port] });
  return {
    hasPackages: () => Atomics.load(flags, HAS_PACKAGES) === 1,
    save(wait?: "wait"): void {
      port1.postMessage("save");
      if (wait) Atomics.wait(flags, IS_UNSAVED, 1, MOST_WAIT_MS);
    },
  };
}
