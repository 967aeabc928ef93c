import { closeSync, openSync, readlinkSync, realpathSync } from "node:fs";
import { devNull } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { statOf } from "../../cache/stamps.ts";
import type { Call } from "../../model/call.ts";
import type { Module } from "../../model/catalog.ts";
import { RunError, UsageError } from "../../model/errors.ts";
import type { Row, RowRecord } from "../../model/row.ts";
import { errorCode, messageOf } from "../../model/values.ts";
import { warn } from "../../output/errors/warnings.ts";
import { built } from "../../project/built.ts";
import { namingsInBuild } from "../identity/built-names.ts";
import { callDigest } from "../identity/digests.ts";
import { createIdentity } from "../identity/matching.ts";
import { type Namings, namingFrom, pathsAsGiven } from "../identity/module-names.ts";
import { RecordedCalls } from "../identity/recorded-calls.ts";
import type { Keeper } from "../keeper.ts";
import type { Keeping } from "../open-keeper.ts";
import { beginRun } from "../run-record.ts";
import { createAppender } from "./appender.ts";
import { HEADER, lineWriter, readJournal, VERSION } from "./format.ts";
import { lockJournal } from "./lock.ts";
import { type RunWriter, runWriter } from "./run-writer.ts";

/** A URL with no slashes, or a variable that no shell expanded. In a container, such a file is gone by the next run. */
const MEANT_FOR_SERVER = /^(env:|postgres(ql)?:|\$|[A-Z_]*_URL$)/;

/** A journal in a file, which need not exist until the run is opened. */
export async function openJournal(word: string, keeping: Keeping): Promise<Keeper> {
  const { options, lifetime } = keeping;
  if (!statOf(dirname(word)))
    throw new UsageError(`cannot use the journal ${word}: there is no folder ${dirname(word)}`);
  if (MEANT_FOR_SERVER.test(word) && !statOf(word))
    warn(`the journal ${word} is a new file. For one in PostgreSQL, write env://NAME or postgres://…`);
  const unusable = (error: unknown) =>
    error instanceof UsageError ? error : new UsageError(`cannot use the journal ${word}: ${messageOf(error)}`);
  const calls = new RecordedCalls(options.env);
  let history: RunWriter | undefined;
  // For a run that fails before its first call. It is added first, so that it runs while the lock is still held.
  lifetime.atExit.add(() => history?.end());

  async function lockAndRead() {
    const path = realPath(resolve(word));
    if (statOf(path)?.isFile() === false) throw new UsageError(`the journal ${word} must be a regular file`);
    const file = createAppender(path, options.check ? undefined : await lockJournal(path, word), lifetime);
    const reading = openSync(statOf(path) ? path : devNull, "r");
    const tail = readJournal(reading, word, (call, repeat, run) => calls.add(call, repeat, run));
    closeSync(reading);
    return { path, file, tail };
  }
  const { path, file, tail } = await lockAndRead().catch((error) => Promise.reject(unusable(error)));

  const { runs, find } = calls;
  const namings = built ? namingsInBuild(dirname(path), runs) : namingsFor(word, path);
  const name = { noun: "journal", word } as const;
  const identity = createIdentity({ name, namings, runs, find, digestOf: callDigest }, options);
  const lines = lineWriter();
  const lineOf = ({ call, key, record, number }: Row) =>
    lines.done(identity.runOf(call as Call, key), record as RowRecord, number);

  function close(): void {
    history?.end();
    file.sync();
  }

  return {
    name: word,
    isEmpty: runs.length === 0,
    identify: identity.identify,
    open(rows, run) {
      const writer = runWriter(beginRun(keeping, namings.given), run, file, namings.given, word);
      try {
        if (tail.version === VERSION) file.open(tail.length, tail.needs + writer.firstLine);
        // An earlier callfn can read its own file until there is something to add, under a new header.
        else file.open(tail.length, tail.needs, HEADER + writer.firstLine);
      } catch (error) {
        throw unusable(error);
      }
      history = writer;
      return rows;
    },
    keep(row, verdict) {
      if (verdict.kind !== "done") return history?.fail(row, verdict);
      try {
        file.append(row.parts ? row.parts.map(lineOf).join("") : lineOf(row));
      } catch (error) {
        throw new RunError(
          `row ${row.number} succeeded, but the journal ${word} could not record it, so a rerun will repeat it: ${messageOf(error)}`,
        );
      }
    },
    close,
    closeNow: close,
  };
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
