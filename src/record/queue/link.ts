import { Worker } from "node:worker_threads";
import { RunError, UsageError } from "../../model/errors.ts";
import { messageOf } from "../../model/values.ts";
import { writeErr } from "../../output/streams/streams.ts";
import type { Standing } from "../keeper.ts";
import { OUTAGE_MS } from "../outages.ts";
import type { RunOutcome } from "../run-record.ts";
import { withoutPassword } from "../server-url.ts";
import type { Address } from "./address.ts";
import type { FromQueue, Leased, ToQueue } from "./protocol.ts";
import type { Requests } from "./thread.ts";

export type Link = ReturnType<typeof openLink>;

/** The first request. A server that fails it has had no call made, so that is a usage error. */
export const reach = (link: Link) =>
  link.ask("open").catch((error) => {
    throw new UsageError(`cannot reach ${messageOf(error)}`);
  });

/** The main thread's end of the thread that talks to BullMQ. */
export function openLink(address: Address, onCounts?: (counts: Standing) => void, onLost?: (error: Error) => void) {
  // Left to itself, the heap grows with the length of the run. With a limit under 2 GiB, V8 lets less garbage gather.
  const resourceLimits = { maxYoungGenerationSizeMb: 24, maxOldGenerationSizeMb: 2000 };
  const settings = { workerData: address, execArgv: [], resourceLimits };
  const thread = new Worker(new URL("./queue.cjs", import.meta.url), settings);
  const asked = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  const arrived: Leased[] = [];
  let lastId = 0;
  let unanswered = 0;
  let isHalted = false;
  let state: "there" | "away" | "lost" = "there";
  let whyLost = "";
  let isFinished = false;
  let wake = () => {};

  const failure = (why: string) => new RunError(`the queue at ${address.shown}: ${withoutPassword(why, address.url)}`);
  /** While a call is in flight the thread lets go of the process, so that one which can never settle is noticed. */
  const hold = () => (asked.size > 0 || unanswered === 0 ? thread.ref() : thread.unref());

  function lose(why: string): void {
    if (state === "lost") return;
    state = "lost";
    whyLost = why;
    for (const { reject } of asked.values()) reject(failure(why));
    onLost?.(failure(why));
  }

  thread.on("error", (error) => lose(messageOf(error)));
  thread.on("message", (message: FromQueue) => {
    if (message.kind === "answer") {
      const { resolve, reject } = asked.get(message.id) ?? {};
      asked.delete(message.id);
      if (message.error === undefined) resolve?.(message.value);
      else reject?.(failure(message.error));
    } else if (message.kind === "jobs") {
      if (isHalted) return;
      unanswered += message.jobs.length;
      arrived.push(...message.jobs);
    } else if (message.kind === "lost") lose(message.error);
    else if (message.kind === "finished") isFinished = true;
    else if (state !== "lost") {
      if (message.kind === "counts") onCounts?.(message.counts);
      if (message.kind === "away")
        writeErr(`warning: ${address.shown} is away. Waiting up to ${OUTAGE_MS / 60_000} minutes\n`);
      else if (state === "away") writeErr(`note: ${address.shown} is back\n`);
      state = message.kind === "away" ? "away" : "there";
    }
    if (message.kind === "jobs" || message.kind === "finished") wake();
    hold();
  });
  // It loads BullMQ while the input is checked, and a run may end there.
  thread.unref();

  return {
    ask<Name extends keyof Requests>(name: Name, ...args: Parameters<Requests[Name]>) {
      return new Promise((resolve, reject) => {
        if (state === "lost") throw failure(whyLost);
        asked.set(++lastId, { resolve, reject });
        thread.postMessage({ kind: "ask", id: lastId, name, args } satisfies ToQueue);
        hold();
      }) as ReturnType<Requests[Name]>;
    },

    /** The jobs that this process has been given, or none once the queue has nothing waiting or running. */
    async take(wanted: number, lingerMs: number): Promise<Leased[]> {
      const change = (ms?: number) =>
        new Promise<boolean>((resolve) => {
          const timer = ms === undefined ? undefined : setTimeout(resolve, ms, false);
          wake = () => {
            clearTimeout(timer);
            resolve(true);
          };
        });
      while (arrived.length === 0 && !isFinished) await change();
      while (arrived.length < wanted && !isFinished && (await change(lingerMs)));
      return arrived.splice(0, wanted > 1 ? wanted : arrived.length);
    },

    answer(verdict: Omit<ToQueue & { kind: "verdict" }, "kind">): void {
      thread.postMessage({ kind: "verdict", ...verdict } satisfies ToQueue);
      unanswered--;
      hold();
    },

    /** How the run stands, for its record. */
    tell: (outcome: RunOutcome) => thread.postMessage({ kind: "outcome", outcome } satisfies ToQueue),

    /** Takes no more jobs, and hands back all but these. */
    halt(running: Set<string>): void {
      thread.postMessage({ kind: "halt", running } satisfies ToQueue);
      isHalted = true;
      arrived.length = 0;
      unanswered = running.size;
      hold();
    },

    /** `close` for a process that gets no further turn of the event loop. The thread still does. */
    closeNow(patienceMs: number): Standing | undefined {
      if (state !== "there") return undefined;
      const reply = new Int32Array(new SharedArrayBuffer(20));
      thread.postMessage({ kind: "exit", reply } satisfies ToQueue);
      Atomics.wait(reply, 0, 0, patienceMs);
      const [isAnswered, done = 0, failed = 0, left = 0, aside = 0] = reply;
      return isAnswered ? { done, failed, left, aside } : undefined;
    },

    isLost: () => state === "lost",
    end: () => thread.terminate(),
  };
}
