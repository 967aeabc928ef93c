import { closeSync, fdatasyncSync, openSync, readlinkSync, realpathSync, truncateSync } from "node:fs";
import { devNull } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { statOf } from "../../cache/stamps.ts";
import type { Call } from "../../model/call.ts";
import type { Module } from "../../model/catalog.ts";
import { RunError, UsageError } from "../../model/errors.ts";
import type { Row } from "../../model/row.ts";
import { errorCode, messageOf } from "../../model/values.ts";
import { writeFully } from "../../output/streams/streams.ts";
import type { Lifetime } from "../../process/lifetime.ts";
import { DigestCounts } from "../identity/digest-counts.ts";
import { namingFrom, pathsAsGiven } from "../identity/digests.ts";
import { createMatcher, type Namings } from "../identity/matching.ts";
import { lineWriter, readJournal } from "./format.ts";
import { type Lock, lockJournal } from "./lock.ts";

export interface Journal {
  isEmpty: boolean;
  /** Tells for each row in turn whether its call is done. Repeats are counted from the start, so each pass needs its own. */
  startPass(): (row: Row) => boolean;
  /** Makes the file ready to add to. Until then it is only read, and need not exist. */
  begin(): void;
  record(row: Row): void;
}

/** A killed process loses nothing that it has written. Syncing bounds what a power cut can lose. */
const SYNC_MS = 500;

export async function openJournal(word: string, isReadOnly: boolean, lifetime: Lifetime): Promise<Journal> {
  if (!statOf(dirname(word)))
    throw new UsageError(`cannot use the journal ${word}: there is no folder ${dirname(word)}`);
  const unusable = (error: unknown) =>
    error instanceof UsageError ? error : new UsageError(`cannot use the journal ${word}: ${messageOf(error)}`);
  try {
    const path = realPath(resolve(word));
    if (statOf(path)?.isFile() === false) throw new UsageError(`the journal ${word} must be a regular file`);
    const lock = isReadOnly ? undefined : await lockJournal(path, word);
    const file = appender(path, lock, lifetime);
    const done = new DigestCounts();
    const reading = openSync(statOf(path) ? path : devNull, "r");
    const tail = readJournal(reading, word, (call, repeat) => done.add(call, repeat));
    closeSync(reading);
    const namings = namingsFor(word, path);
    const lineOf = lineWriter();

    return {
      isEmpty: done.size === 0,
      startPass: () => createMatcher(done, namings),
      begin() {
        try {
          file.open(tail.length, tail.needs);
        } catch (error) {
          throw unusable(error);
        }
      },
      record(row) {
        const { module, target } = row.call as Call;
        const { number, parts } = row;
        const line = ({ record, number }: Row) =>
          record ? lineOf(record, namings.given(module), target.name, number) : "";
        try {
          file.append(parts ? parts.map(line).join("") : line(row));
        } catch (error) {
          throw new RunError(
            `row ${number} succeeded, but the journal ${word} could not record it, so a rerun will repeat it: ${messageOf(error)}`,
          );
        }
      },
    };
  } catch (error) {
    throw unusable(error);
  }
}

function namingsFor(word: string, path: string): Namings {
  const asGiven = pathsAsGiven();
  const [real, given] = [dirname(path), asGiven(word, dirname(resolve(word)))];
  const moduleAsGiven = ({ word, path, link }: Module) => asGiven(word, link ?? path);
  return {
    real: namingFrom(real),
    given: namingFrom(given, moduleAsGiven),
    mixed: [namingFrom(real, moduleAsGiven), namingFrom(given)],
  };
}

/** Writes each line at once, and syncs soon after: by a timer, or where calls leave no turn for one, at the next line. */
function appender(path: string, lock: Lock | undefined, lifetime: Lifetime) {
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

/** Two spellings of one journal must share its lock, also while a link to it leads to no file yet. */
function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    if (errorCode(error) !== "ENOENT") throw error;
  }
  const folder = realpathSync.native(dirname(path));
  try {
    path = resolve(folder, readlinkSync(path));
  } catch {
    return join(folder, basename(path));
  }
  return realPath(path);
}
