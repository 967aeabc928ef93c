import { workerData } from "node:worker_threads";
import { SharedLines } from "./shared-lines.ts";

/* The entry point of the thread that `outbox.ts` starts. */

const FLUSH_MS = 10;
const lines = new SharedLines(workerData as SharedArrayBuffer);
setInterval(() => lines.drain(false), FLUSH_MS);
