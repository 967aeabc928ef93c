import { fdatasyncSync, openSync, truncateSync } from "node:fs";
import { statOf } from "../../cache/stamps.ts";
import { RunError } from "../../model/errors.ts";
import { messageOf } from "../../model/values.ts";
import { writeFully } from "../../output/streams/streams.ts";
import type { Lifetime } from "../../process/lifetime.ts";
import type { Lock } from "./lock.ts";

/** A killed process loses nothing that it has written. Syncing bounds what a power cut can lose. */
const SYNC_MS = 500;

/** Writes each line at once, and syncs soon after: by a timer, or where calls leave no turn for one, at the next line. */
export function createAppender(path: string, lock: Lock | undefined, lifetime: Lifetime) {
  let fd: number | undefined;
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

  return {
    sync: trySync,
    open(length: number, start: string): void {
      fd = openSync(path, "a");
      if (statOf(path)?.size !== length) truncateSync(path, length);
      writeFully(fd, start);
    },
    append(line: string): void {
      writeFully(fd as number, line);
      unsynced ??= { since: Date.now(), timer: setTimeout(trySync, SYNC_MS).unref() };
      if (Math.abs(Date.now() - unsynced.since) >= SYNC_MS) sync();
    },
  };
}
