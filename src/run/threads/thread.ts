import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { storeFor } from "../../cache/store.ts";
import { createCaller } from "../../call/attempt.ts";
import { createInvoker } from "../../call/invoke.ts";
import type { Verdict } from "../../call/verdict.ts";
import { createLoader } from "../../load/loader.ts";
import type { Module, SetupFile } from "../../model/catalog.ts";
import type { Options } from "../../model/options.ts";
import { rowRenderer } from "../../output/results/row-results.ts";
import { Lifetime } from "../../process/lifetime.ts";
import { openCatalog } from "../../reflect/catalog.ts";
import {
  endsThread,
  type FromThread,
  receiveCall,
  receiveError,
  sendError,
  type ToThread,
  withErrors,
} from "./messages.ts";

/* The entry point of each worker thread of `--threads`. It makes attempts just as the main thread would. */

export interface ThreadSettings {
  modules: Module[];
  preloads: Module[];
  options: Options;
  setupFile: SetupFile | undefined;
}

const { modules, preloads, options, setupFile } = workerData as ThreadSettings;
const port = parentPort as MessagePort;
const post = (message: FromThread) => port.postMessage(message);
const report = (error: unknown) => post({ kind: "dying", error: sendError(error) });

const lifetime = new Lifetime({
  statusOf: () => 1,
  report,
  reportNow: report,
  passOn: (fault, row) => post({ kind: "stray", fault: withErrors(fault, sendError), row }),
});
lifetime.faults.traceWork();
if (options.journal ?? options.queue) lifetime.followWork();
const store = storeFor(options);
const load = createLoader({
  catalog: () => openCatalog(modules, store, setupFile?.module),
  preloads,
  options,
  store,
  lifetime,
  mayNameModules: true,
});
const invoker = createInvoker({ load, setupFile: () => setupFile, lifetime, options });
const onWarning = (text: string) => post({ kind: "warning", text });
const caller = createCaller({ invoker, renderer: rowRenderer(options), lifetime, options, onWarning });

const controllers = new Map<number, AbortController>();
let inFlight = 0;
let loading: Promise<unknown> = Promise.resolve();

port.on("message", (message: ToThread) => {
  if (message.kind === "abort") controllers.get(message.id)?.abort(receiveError(message.reason));
  else if (message.kind === "interrupt") caller.interrupt(receiveError(message.reason));
  else if (message.kind === "call") void answer(message);
  else void end();
});

/** The thread then lives for as long as the work that its calls left pending. */
async function end(): Promise<void> {
  inFlight++;
  port.unref();
  await lifetime.tearDown();
  post({ kind: "ended" });
}

async function answer(message: ToThread & { kind: "call" }): Promise<void> {
  const { id, hasSignal } = message;
  // While a call runs, the port lets go of the thread. Node can then tell when nothing is left to wait for.
  if (inFlight++ === 0) port.unref();
  if (hasSignal) controllers.set(id, new AbortController());
  const verdict = await attempt(message).catch((error): Verdict => ({ kind: "failed", error, next: "stop" }));
  controllers.delete(id);
  post({ kind: "verdict", id, verdict: withErrors(verdict, sendError) });
  if (endsThread(verdict)) lifetime.cutShort(verdict.error);
  if (--inFlight === 0) port.ref();
}

async function attempt({ id, call: sent, row }: ToThread & { kind: "call" }): Promise<Verdict> {
  const call = receiveCall(sent);
  if (!caller.isPrepared(call)) {
    // Overlapping calls take turns to load, so that none finds a module half loaded.
    loading = loading.catch(() => {}).then(() => caller.prepare(call));
    await loading;
  }
  const signal = controllers.get(id)?.signal;
  const limit = signal && { signal, onClosable: () => post({ kind: "closable", id }) };
  return row ? caller.attempt(call, row, limit) : { kind: "done" };
}
