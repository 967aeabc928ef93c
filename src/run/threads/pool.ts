import { Worker } from "node:worker_threads";
import type { Caller, Limit } from "../../call/attempt.ts";
import { modulesOf, needsOnly } from "../../call/invoke.ts";
import type { Verdict } from "../../call/verdict.ts";
import { startWorkersIn } from "../../load/vite/folder.ts";
import type { Call } from "../../model/call.ts";
import { LoadError, OutputClosed, RunError } from "../../model/errors.ts";
import type { RowName } from "../../model/row.ts";
import { summarise } from "../../output/errors/failures.ts";
import { warn } from "../../output/errors/warnings.ts";
import type { Lifetime } from "../../process/lifetime.ts";
import {
  endsThread,
  type FromThread,
  receiveError,
  sendCall,
  sendError,
  sendRow,
  type ToThread,
  withErrors,
} from "./messages.ts";
import type { ThreadSettings } from "./thread.ts";

interface Thread {
  worker: Worker;
  /** Who waits for each of its verdicts. */
  waiting: Map<number, { resolve(verdict: Verdict): void; limit: Limit | undefined }>;
  /** Once its teardown has run, with the failure if there was one. */
  ended: Promise<unknown>;
}

/** Makes attempts in worker threads. Order, timeouts, retries and the journal all stay in the main thread. */
export function createPool(settings: ThreadSettings, lifetime: Lifetime, viteRoot: string | undefined): Caller {
  const { threads: size = 1 } = settings.options;
  const threads = new Set<Thread>();
  const prepared = new Set<string>();
  let lastId = 0;
  let hasEnded = false;

  // The threads take the limits of their wait from this one.
  lifetime.followWork();
  lifetime.onTeardown(async () => {
    hasEnded = true;
    const ends = [...threads].map(({ worker, ended }) => {
      worker.postMessage({ kind: "end" } satisfies ToThread);
      worker.ref();
      return ended;
    });
    // With no setup file there is nothing to wait for, and a thread may be in a busy loop.
    const [failure] = settings.setupFile ? (await Promise.all(ends)).filter(Boolean) : [];
    if (failure) throw failure;
  });

  function startThread(): Thread {
    const worker = new Worker(new URL("./thread.cjs", import.meta.url), { workerData: settings });
    let cause: unknown;
    let onEnded: (failure: unknown) => void;
    const ended = new Promise((resolve) => {
      onEnded = resolve;
    });
    const thread: Thread = { worker, waiting: new Map(), ended };
    worker.on("message", (message: FromThread) => {
      if (message.kind === "verdict") answer(thread, message.id, withErrors(message.verdict, receiveError));
      else if (message.kind === "closable") thread.waiting.get(message.id)?.limit?.onClosable();
      else if (message.kind === "warning") warn(message.text);
      else if (message.kind === "stray") lifetime.onStray(withErrors(message.fault, receiveError), message.row);
      else if (message.kind === "dying") cause ??= receiveError(message.error);
      else if (settings.setupFile) {
        threads.delete(thread);
        onEnded(cause);
      }
    });
    worker.on("error", (error) => {
      cause ??= error;
    });
    worker.on("exit", (status) => {
      onExit(thread, cause, status);
      onEnded(undefined);
    });
    threads.add(thread);
    return thread;
  }

  function answer(thread: Thread, id: number, verdict: Verdict): void {
    const quits = endsThread(verdict);
    if (quits) threads.delete(thread);
    thread.waiting.get(id)?.resolve(quits ? { ...verdict, next: "stop" } : verdict);
    thread.waiting.delete(id);
    if (thread.waiting.size === 0 && !hasEnded && !quits) thread.worker.unref();
  }

  function onExit(thread: Thread, cause: unknown, status: number): void {
    const wasInUse = threads.delete(thread);
    const why = cause ? summarise(cause).message : `it called process.exit(${status})`;
    const isPlain = cause instanceof LoadError || cause instanceof OutputClosed;
    const error = isPlain ? cause : new RunError(`the worker thread died: ${why}`);
    const kind = wasInUse && thread.waiting.size === 1 && !(cause instanceof OutputClosed) ? "failed" : "unknown";
    for (const { resolve } of thread.waiting.values()) resolve({ kind, error, next: "stop" });
    if (!wasInUse || thread.waiting.size > 0) return;
    if (cause) lifetime.onStray({ kind: "exception", error: cause, isHandled: false }, undefined);
    else if (status !== 0) lifetime.keepStatus(status);
  }

  function send(thread: Thread, call: Call, row?: RowName, limit?: Limit): Promise<Verdict> {
    const signal = limit?.signal;
    const id = ++lastId;
    const post = (message: ToThread) => thread.worker.postMessage(message);
    post({ kind: "call", id, call: sendCall(call), row, hasSignal: signal !== undefined });
    signal?.addEventListener("abort", () => post({ kind: "abort", id, reason: sendError(signal.reason) }));
    thread.worker.ref();
    return new Promise((resolve) => thread.waiting.set(id, { resolve, limit }));
  }

  function leastBusy(): Thread {
    if (threads.size < size) return startThread();
    return [...threads].reduce((best, one) => (one.waiting.size < best.waiting.size ? one : best));
  }

  return {
    isPrepared: (call) => needsOnly(call, prepared),

    /** All threads load the first module before any call is timed. A later one is loaded by the thread that needs it. */
    async prepare(call) {
      const isFirst = prepared.size === 0;
      for (const { path } of modulesOf(call)) prepared.add(path);
      if (!isFirst) return;
      const start = () => send(startThread(), call);
      const verdicts = await (viteRoot
        ? startWorkersIn(viteRoot, size, start)
        : Promise.all(Array.from({ length: size }, start)));
      for (const verdict of verdicts) if (verdict.kind !== "done") throw verdict.error;
    },

    async attempt(call, row, limit) {
      try {
        return await send(leastBusy(), call, sendRow(row), limit);
      } catch (error) {
        return { kind: "failed", error, next: "stop" };
      }
    },

    interrupt(reason) {
      for (const { worker } of threads)
        worker.postMessage({ kind: "interrupt", reason: sendError(reason) } satisfies ToThread);
    },
  };
}
