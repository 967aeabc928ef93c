import { BroadcastChannel, MessagePort } from "node:worker_threads";
import { workerData } from "piscina";
import { createCaller } from "../../call/invoke.ts";
import { createLoader } from "../../load/loader.ts";
import type { LoadPlan, Module } from "../../model/catalog.ts";
import { FalseResult, LoadError, OutputClosed, UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import { describeFailure, summarise } from "../../output/failures.ts";
import { localPerformer, type Rendered } from "../../output/row-results.ts";
import { captureScriptOutput, divertStdout } from "../../output/script-output.ts";
import { unlessStalled } from "../../process/stalls.ts";
import { fromPortable, type PortableCall } from "./portable.ts";

/* The entry point of each worker thread of `--threads`. */

export interface ThreadSettings {
  modules: Module[];
  preloads: Module[];
  plan: LoadPlan;
  options: Options;
  /** The name of the channel for Broadcasts. */
  channel: string;
}

export interface ThreadTask {
  id: number;
  call: PortableCall;
  diverts: boolean;
  /** Only load the modules. */
  prepares: boolean;
}

/** On the channel: the main thread aborts a task, or a worker reports a rejection that belongs to none. */
export type Broadcast = ({ kind: "abort"; id: number } | { kind: "stray"; report: string }) & {
  name: string;
  message: string;
};

export type ThreadAnswer = { exitCode?: typeof process.exitCode } & (
  | { kind: "result" | "false"; rendered: Rendered; message?: string }
  | { kind: "usage" | "load" | "closed" | "error"; name: string; message: string; report: string }
);

const { modules, preloads, plan, options, channel } = workerData as ThreadSettings;
const controllers = new Map<number, AbortController>();
const load = createLoader({ modules, preloads, plan: async () => ({ value: plan, stamps: {} }) });
const performer = localPerformer(createCaller(load, false), options);
let loading: Promise<unknown> = Promise.resolve();
let lostOutput: unknown;

captureScriptOutput((error) => {
  lostOutput ??= error;
});

const broadcasts = new BroadcastChannel(channel);
broadcasts.onmessage = (event) => {
  const { data } = event as { data: Broadcast };
  if (data.kind === "abort")
    controllers.get(data.id)?.abort(Object.assign(new Error(data.message), { name: data.name }));
};
broadcasts.unref();

// Left to Node, it would kill the thread, and with it some other row.
process.on("unhandledRejection", (error) => {
  broadcasts.postMessage({ kind: "stray", ...summarise(error), report: describeFailure(error) } satisfies Broadcast);
});

let poolPorts: MessagePort[] | undefined;
let tasks = 0;

/** While a task runs, the pool's ports let go of the thread. Node can then tell when nothing is left to wait for. */
async function asTask<Answer>(work: () => Promise<Answer>): Promise<Answer> {
  const handles = () => (process as unknown as { _getActiveHandles(): unknown[] })._getActiveHandles();
  poolPorts ??= handles().filter((handle) => handle instanceof MessagePort);
  if (tasks++ === 0) for (const port of poolPorts) port.unref();
  try {
    return await work();
  } finally {
    if (--tasks === 0) for (const port of poolPorts) port.ref();
  }
}

export async function run(task: ThreadTask): Promise<ThreadAnswer> {
  const given = await asTask(() => answer(task));
  // A thread's own exit code goes nowhere.
  const { exitCode } = process;
  process.exitCode = undefined;
  return { ...given, exitCode };
}

/** Ends when the work that calls left pending has. */
export const idle = (): Promise<void> =>
  asTask(() => unlessStalled(new Promise<void>(() => {}), () => new Error()).catch(() => {}));

const ERROR_KINDS = [
  [UsageError, "usage"],
  [LoadError, "load"],
  [OutputClosed, "closed"],
] as const;

async function answer(task: ThreadTask): Promise<ThreadAnswer> {
  const controller = new AbortController();
  controllers.set(task.id, controller);
  try {
    divertStdout(task.diverts);
    const call = fromPortable(task.call);
    // Overlapping tasks take turns to load, so that none finds a module half loaded.
    loading = loading.catch(() => {}).then(() => performer.prepare(call));
    await loading;
    const rendered = task.prepares ? undefined : await performer.perform(call, controller.signal);
    if (lostOutput) throw lostOutput;
    return { kind: "result", rendered };
  } catch (error) {
    if (error instanceof FalseResult)
      return { kind: "false", rendered: error.result as Rendered, message: error.message };
    const kind = ERROR_KINDS.find(([type]) => error instanceof type)?.[1] ?? "error";
    return { kind, ...summarise(error), report: describeFailure(error) };
  } finally {
    controllers.delete(task.id);
  }
}
