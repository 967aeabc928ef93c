import { fileURLToPath } from "node:url";
import { BroadcastChannel } from "node:worker_threads";
import { Piscina } from "piscina";
import { modulesOf, needsOnly } from "../../call/invoke.ts";
import type { Call } from "../../model/call.ts";
import { FalseResult, LoadError, OutputClosed, ThreadError, UsageError } from "../../model/errors.ts";
import { messageOf } from "../../model/values.ts";
import { describeFailure, summarise } from "../../output/failures.ts";
import type { Performer, Rendered } from "../../output/row-results.ts";
import { divertsStdout } from "../../output/script-output.ts";
import { toPortable } from "./portable.ts";
import type { Broadcast, ThreadAnswer, ThreadSettings, ThreadTask } from "./thread.ts";

/** Makes calls in worker threads. Order, timeouts, retries and the journal all stay in the main thread. */
export function threadPerformer(
  settings: Omit<ThreadSettings, "channel">,
  onStrayError: (error: unknown) => void,
): Performer {
  const { threads = 1, concurrency = 1 } = settings.options;
  const channel = new BroadcastChannel(`callfn-${process.pid}`);
  channel.onmessage = (event) => {
    const { data } = event as { data: Broadcast };
    if (data.kind === "stray") onStrayError(new ThreadError(data.name, data.message, data.report));
  };
  channel.unref();
  const pool = new Piscina<ThreadTask | undefined, ThreadAnswer>({
    filename: fileURLToPath(new URL("./thread.cjs", import.meta.url)),
    name: "run",
    minThreads: threads,
    maxThreads: threads,
    concurrentTasksPerWorker: concurrency,
    // A worker that blocked between tasks would stop the script's timers and pending writes.
    atomics: "disabled",
    workerData: { ...settings, channel: channel.name },
  });
  pool.on("error", onStrayError);
  const prepared = new Set<string>();
  let lastId = 0;
  /** The pool gives each task to the least busy thread, so this many at once reach them all. */
  const inEveryThread = (task: () => Promise<unknown>) => Promise.all(Array.from({ length: threads }, task));

  async function send(call: Call, prepares: boolean, signal?: AbortSignal): Promise<Rendered> {
    const id = ++lastId;
    const abort = () => channel.postMessage({ kind: "abort", id, ...summarise(signal?.reason) } satisfies Broadcast);
    signal?.addEventListener("abort", abort);
    const task = { id, call: toPortable(call), diverts: divertsStdout(call, settings.options), prepares };
    const answer = await pool.run(task).catch((error) => {
      const explain = (text: string) => text.replace(/^worker exited with code: (\d+)/, "it called process.exit($1)");
      const [message, report] = [messageOf(error), describeFailure(error)].map(explain);
      if (prepares) throw new LoadError(`${call.module.word} failed to load in a worker thread: ${report}`);
      throw new ThreadError("Error", `the worker thread died: ${message}`, `the worker thread died: ${report}`);
    });
    if (answer.exitCode) process.exitCode = answer.exitCode;
    return renderedOf(answer);
  }

  return {
    isPrepared: (call) => needsOnly(call, prepared),
    async prepare(call) {
      const isFirst = prepared.size === 0;
      for (const { path } of modulesOf(call)) prepared.add(path);
      // All threads load the first module before any call is timed. A later one is loaded by the thread that needs it.
      if (isFirst) await inEveryThread(() => send(call, true));
    },
    perform: (call, signal) => send(call, false, signal),
    awaitPendingWork: () => void inEveryThread(() => pool.run(undefined, { name: "idle" })).catch(onStrayError),
  };
}

function renderedOf(answer: ThreadAnswer): Rendered {
  switch (answer.kind) {
    case "result":
      return answer.rendered;
    case "false":
      throw new FalseResult(answer.message ?? "", answer.rendered);
    case "usage":
      throw new UsageError(answer.message);
    case "load":
      throw new LoadError(answer.report);
    case "closed":
      throw new OutputClosed(answer.message);
    case "error":
      throw new ThreadError(answer.name, answer.message, answer.report);
  }
}
