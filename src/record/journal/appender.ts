import { fdatasyncSync, fstatSync, ftruncateSync, openSync, truncateSync } from "node:fs";
import { statOf } from "../../cache/stamps.ts";
import { RunError } from "../../model/errors.ts";
import { messageOf } from "../../model/values.ts";
import { writeFully } from "../../output/streams/streams.ts";
import type { Lifetime } from "../../process/lifetime.ts";
import type { Lock } from "./lock.ts";

/** A killed process loses nothing that it has written. Syncing bounds what a power cut can lose. */
const SYNC_MS = 500;

export type Appender = ReturnType<typeof createAppender>;

/** Writes each line at once, and syncs soon after: by a timer, or where calls leave no turn for one, at the next line. */
export function createAppender(path: string, lock: Lock | undefined, lifetime: Lifetime) {
  let fd: number | undefined;
  /** What is written only once there is a line to follow it. */
  let held = "";
  /** Whether the file may end in half a line, which is harmless only while it is the last. */
  let isTorn = false;
  let unsynced: { since: number; timer: NodeJS.Timeout } | undefined;

  function sync(): void {
    clearTimeout(unsynced?.timer);
    unsynced = undefined;
    fdatasyncSync(fd as number);
    lock?.renew();
  }

  function trySync(): void {
    try {
      if (unsynced) sync();
    } catch (error) {
      lifetime.run?.stop(new RunError(`the journal ${path} could not be synced: ${messageOf(error)}`));
    }
  }

  lifetime.atExit.add(() => {
    trySync();
    lock?.release();
  });

  function write(lines: string): void {
    isTorn = true;
    writeFully(fd as number, held + lines);
    isTorn = false;
    held = "";
    unsynced ??= { since: Date.now(), timer: setTimeout(trySync, SYNC_MS).unref() };
  }

  const isDue = () => unsynced !== undefined && Math.abs(Date.now() - unsynced.since) >= SYNC_MS;

  return {
    sync: trySync,
    open(length: number, start: string, later = ""): void {
      fd = openSync(path, "a");
      if (statOf(path)?.size !== length) truncateSync(path, length);
      writeFully(fd, start);
      held = later;
    },
    isHolding: () => held !== "",
    append(lines: string): void {
      write(lines);
      if (isDue()) sync();
    },
    /** For lines that the run can go on without: if they don't fit, no part of them stays. */
    appendWhole(lines: string): void {
      if (isTorn) return;
      const { size } = fstatSync(fd as number);
      try {
        write(lines);
      } catch (error) {
        ftruncateSync(fd as number, size);
        isTorn = false;
        throw error;
      }
      if (isDue()) trySync();
    },
  };
}
