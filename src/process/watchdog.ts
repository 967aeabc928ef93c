import { Session } from "node:inspector";
import { workerData } from "node:worker_threads";

/* The entry point of the thread that `deadlines.ts` starts. */

const { beats, every, expression } = workerData as { beats: Int32Array; every: number; expression: string };
let lastSeen = -1;
let lastAsked = -1;

setInterval(() => {
  const count = Atomics.load(beats, 0);
  // Asking again before the last request has run would only queue requests behind a blocking native call.
  if (count === lastSeen && count !== lastAsked) {
    lastAsked = count;
    const session = new Session();
    session.connectToMainThread();
    session.post("Runtime.evaluate", { expression });
    session.disconnect();
  }
  lastSeen = count;
}, every);
