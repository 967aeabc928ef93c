import { Worker } from "node:worker_threads";

interface Deadline {
  due: number;
  /** `isBlocked` says that the watchdog broke into a busy loop to call this, so nothing can be awaited. */
  expire(isBlocked: boolean): void;
  timer?: NodeJS.Timeout;
}

/** Timers that fire even if a busy loop has stopped all others. */
export function createDeadlines() {
  const deadlines = new Set<Deadline>();
  let paused = 0;
  let pausedSince: number | undefined;
  /** Time as calls are charged for it. */
  const clock = () => (pausedSince ?? performance.now()) - paused;

  function cancel(deadline: Deadline): boolean {
    clearTimeout(deadline.timer);
    return deadlines.delete(deadline);
  }

  function arm(deadline: Deadline, keepsAlive: boolean): void {
    const ring = () =>
      clock() < deadline.due ? arm(deadline, keepsAlive) : cancel(deadline) && deadline.expire(false);
    deadline.timer = setTimeout(ring, Math.max(1, Math.min(deadline.due - clock(), 2 ** 31 - 1)));
    if (!keepsAlive) deadline.timer.unref();
  }

  startWatchdog(() => {
    for (const deadline of deadlines) if (clock() > deadline.due && cancel(deadline)) deadline.expire(true);
  });

  return {
    /** Calls `expire` after `ms`. The result cancels it. */
    set(ms: number, expire: Deadline["expire"], keepsAlive = true): () => void {
      const deadline: Deadline = { due: clock() + ms, expire };
      deadlines.add(deadline);
      arm(deadline, keepsAlive);
      return () => cancel(deadline);
    },

    /** Stops the clock while callfn itself holds up the calls in flight, as when the reader of stdout is slow. */
    whilePaused(action: () => void): void {
      pausedSince = performance.now();
      try {
        action();
      } finally {
        paused += performance.now() - pausedSince;
        pausedSince = undefined;
      }
    },
  };
}

const INTERRUPT = "callfn.checkDeadlines";
const HEARTBEAT_MS = 50;

/** A thread that breaks in through the inspector when this one's heartbeat stops, to do what its timers can't. */
function startWatchdog(check: () => void): void {
  const beats = new Int32Array(new SharedArrayBuffer(4));
  const beat = () => Atomics.add(beats, 0, 1);
  setInterval(beat, HEARTBEAT_MS).unref();
  Object.defineProperty(globalThis, Symbol.for(INTERRUPT), {
    value() {
      check();
      beat();
    },
  });
  const workerData = { beats, every: HEARTBEAT_MS * 3, expression: `globalThis[Symbol.for("${INTERRUPT}")]()` };
  const watchdog = new Worker(new URL("./watchdog.cjs", import.meta.url), { workerData, execArgv: [], env: {} });
  // Where Node has no inspector, timeouts still work for all but busy loops.
  watchdog.on("error", () => {}).unref();
}
