import { closeSync, fdatasyncSync, openSync, realpathSync, truncateSync } from "node:fs";
import { devNull } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { statOf } from "../../cache/stamps.ts";
import type { Call } from "../../model/call.ts";
import type { Module } from "../../model/catalog.ts";
import { RunError, UsageError } from "../../model/errors.ts";
import { messageOf } from "../../model/values.ts";
import { writeFully } from "../../output/streams.ts";
import { type JournalEntry, readJournal } from "./format.ts";
import { callDigest, moduleName } from "./identity.ts";
import { lockJournal } from "./lock.ts";

/** Which call this is: its digest, and which repeat of the same call within the batch. */
export type Ticket = Pick<JournalEntry, "call" | "repeat">;

export interface Journal {
  /** Gives each call its ticket. Repeats are counted from the start of the batch, so each pass needs its own. */
  ticketer(): (call: Call) => Ticket;
  isDone(ticket: Ticket): boolean;
  /** Whether it holds calls, and yet none of those that it has been asked about. */
  matchesNothing(): boolean;
  /** Makes the file ready to add to. Until then it is only read, and need not exist. */
  begin(): void;
  record(ticket: Ticket, call: Call, row: number): void;
}

/** A killed process loses nothing that it has written. Syncing bounds what a power cut can lose. */
const SYNC_MS = 1000;

export async function openJournal(word: string, isReadOnly: boolean): Promise<Journal> {
  if (!statOf(dirname(word)))
    throw new UsageError(`cannot use the journal ${word}: there is no folder ${dirname(word)}`);
  const path = usable(word, () => realPath(word));
  if (statOf(path)?.isFile() === false) throw new UsageError(`the journal ${word} must be a regular file`);
  const lock = isReadOnly
    ? undefined
    : await lockJournal(path, word).catch((error) => usable(word, () => rethrow(error)));
  let fd: number | undefined;
  let synced = Date.now();
  process.on("exit", () => {
    try {
      if (fd !== undefined) fdatasyncSync(fd);
    } catch {
      // Each line was written, and nothing more can be done for them at this point.
    }
    lock?.release();
  });

  const done = new DigestCounts();
  let hasMatched = false;
  const keyOf = (call: string, repeat: number) => (repeat === 1 ? compact(call) : `${compact(call)}${repeat}`);
  const ending = usable(word, () => {
    const reading = openSync(statOf(path) ? path : devNull, "r");
    try {
      return readJournal(reading, word, (call, repeat) => done.add(keyOf(call, repeat)));
    } finally {
      closeSync(reading);
    }
  });

  const names = new Map<Module, string>();
  const nameOf = (module: Module) => {
    if (!names.has(module)) names.set(module, moduleName(module, dirname(path)));
    return names.get(module) as string;
  };

  return {
    ticketer() {
      const seen = new DigestCounts();
      return (given) => {
        const call = callDigest(given, nameOf);
        return { call, repeat: seen.add(compact(call)) };
      };
    },
    isDone({ call, repeat }) {
      const isDone = done.has(keyOf(call, repeat));
      hasMatched ||= isDone;
      return isDone;
    },
    matchesNothing: () => !hasMatched && !done.isEmpty(),
    begin() {
      usable(word, () => {
        fd = openSync(path, "a");
        if (statOf(path)?.size !== ending.length) truncateSync(path, ending.length);
        writeFully(fd, ending.needs);
      });
    },
    record(ticket, call, row) {
      const entry: JournalEntry = {
        ...ticket,
        module: nameOf(call.module),
        function: call.target.name,
        row,
        at: new Date().toISOString(),
      };
      try {
        writeFully(fd as number, `${JSON.stringify(entry)}\n`);
        if (Date.now() - synced < SYNC_MS) return;
        fdatasyncSync(fd as number);
        synced = Date.now();
        lock?.renew();
      } catch (error) {
        throw new RunError(
          `row ${row} succeeded, but the journal ${word} could not record it, so a rerun will repeat it: ${messageOf(error)}`,
        );
      }
    },
  };
}

/** Two spellings of one journal must share its lock, and agree on where the modules are. */
function realPath(word: string): string {
  const path = resolve(word);
  return statOf(path) ? realpathSync.native(path) : join(realpathSync.native(dirname(path)), basename(path));
}

function usable<Result>(word: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw error instanceof UsageError ? error : new UsageError(`cannot use the journal ${word}: ${messageOf(error)}`);
  }
}

function rethrow(error: unknown): never {
  throw error;
}

/** A digest as 16 one-byte characters, in a string of its own: a slice would keep its whole line alive. */
const compact = (digest: string) => Buffer.from(digest, "hex").toString("latin1");

/** Counts by digest, in several Maps because one holds only 16 million keys. */
class DigestCounts {
  readonly #parts = Array.from({ length: 256 }, () => new Map<string, number>());

  add(key: string): number {
    const part = this.#parts[key.charCodeAt(0)] as Map<string, number>;
    const count = (part.get(key) ?? 0) + 1;
    part.set(key, count);
    return count;
  }

  isEmpty(): boolean {
    return this.#parts.every((part) => part.size === 0);
  }

  has(key: string): boolean {
    return this.#parts[key.charCodeAt(0)]?.has(key) ?? false;
  }
}
