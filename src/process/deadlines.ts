import { closeSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { TimeoutError } from "../model/errors.ts";
import { duration } from "../output/text.ts";
import { endNow } from "./lifetime.ts";

interface Deadline {
  due: number;
  expire(): void;
  timer?: NodeJS.Timeout;
}

const deadlines = new Set<Deadline>();
let paused = 0;
let pausedSince: number | undefined;

/** Time as calls are charged for it. */
const clock = () => (pausedSince ?? performance.now()) - paused;

/** Stops the clock while callfn itself holds up the calls in flight, as when the reader of stdout is slow. */
export function whilePaused(action: () => void): void {
  pausedSince = performance.now();
  try {
    action();
  } finally {
    paused += performance.now() - pausedSince;
    pausedSince = undefined;
  }
}

/** Calls `expire` after `ms`, even if a busy loop has stopped all timers. The result cancels it, or runs it if it is late. */
export function setDeadline(ms: number, expire: () => void, keepsAlive = true): () => void {
  const deadline: Deadline = { due: clock() + ms, expire };
  const arm = () => {
    deadline.timer = setTimeout(
      () => (clock() < deadline.due ? arm() : fire(deadline)),
      Math.min(deadline.due - clock(), 2 ** 31 - 1),
    );
    if (!keepsAlive) deadline.timer.unref();
  };
  startWatchdog();
  deadlines.add(deadline);
  arm();
  return () => {
    if (clock() > deadline.due) fire(deadline);
    clearTimeout(deadline.timer);
    deadlines.delete(deadline);
  };
}

function fire(deadline: Deadline): void {
  clearTimeout(deadline.timer);
  if (deadlines.delete(deadline)) deadline.expire();
}

let isInterrupting = false;

/** Ends the run over work that has outlived its time. */
export function overrun(what: string, ms: number): void {
  const error = new TimeoutError(`${what} timed out after ${duration(ms)}`);
  if (!isInterrupting) {
    endNow(error);
    return;
  }
  endNow(error, (status) => {
    process.exitCode = status;
    process.emit("exit", status);
    // Node would announce that it is waiting for the watchdog, which it takes for a debugger.
    closeSync(2);
    (process as unknown as { reallyExit(status: number): void }).reallyExit(status);
  });
}

const INTERRUPT = "callfn.checkDeadlines";
const HEARTBEAT_MS = 50;
let hasWatchdog = false;

/** A thread that breaks in through the inspector when this one's heartbeat stops, to do what its timers can't. */
function startWatchdog(): void {
  if (hasWatchdog) return;
  hasWatchdog = true;
  const beats = new Int32Array(new SharedArrayBuffer(4));
  setInterval(() => Atomics.add(beats, 0, 1), HEARTBEAT_MS).unref();
  Object.defineProperty(globalThis, Symbol.for(INTERRUPT), {
    value() {
      isInterrupting = true;
      for (const deadline of deadlines) if (clock() > deadline.due) fire(deadline);
      isInterrupting = false;
      Atomics.add(beats, 0, 1);
    },
  });
  const workerData = { beats, every: HEARTBEAT_MS * 3, expression: `globalThis[Symbol.for("${INTERRUPT}")]()` };
  const watchdog = new Worker(new URL("./watchdog.cjs", import.meta.url), { workerData, execArgv: [], env: {} });
  // Where Node has no inspector, timeouts still work for all but busy loops.
  watchdog.on("error", () => {}).unref();
}
