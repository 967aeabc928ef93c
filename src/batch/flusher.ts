import { workerData } from "node:worker_threads";
import { SharedLines } from "./shared-lines.ts";

/* The entry point of the thread that `outbox.ts` starts. */

new SharedLines(workerData as SharedArrayBuffer).watch(10);
