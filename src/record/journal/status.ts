import { closeSync, openSync, realpathSync } from "node:fs";
import { statOf } from "../../cache/stamps.ts";
import { UsageError } from "../../model/errors.ts";
import { messageOf } from "../../model/values.ts";
import { DigestCounts } from "../identity/digest-counts.ts";
import type { Failure, RunStatus, Status } from "../status.ts";
import { readJournal } from "./format.ts";
import { liveClaims } from "./lock.ts";
import type { RunLine } from "./run-lines.ts";

/** How the journal in a file stands. It takes no lock, and writes nothing. */
export function journalStatus(word: string): Status {
  const stat = statOf(word);
  if (!stat) throw new UsageError(`there is no journal ${word}`);
  if (!stat.isFile()) throw new UsageError(`the journal ${word} must be a regular file`);
  try {
    const path = realpathSync.native(word);
    // Both before and after, since a run may end or begin while the file is read.
    const claims = liveClaims(path);
    const history = createHistory();
    const fd = openSync(path, "r");
    readJournal(fd, word, history.onCall, history.onOther);
    closeSync(fd);
    return history.status([...claims, ...liveClaims(path)]);
  } catch (error) {
    throw error instanceof UsageError ? error : new UsageError(`cannot read the journal ${word}: ${messageOf(error)}`);
  }
}

interface Failed {
  failure: Failure;
  /** Those that a record of its call may have. */
  digests: string[];
  repeat: number;
  run: RunStatus | undefined;
}

function createHistory() {
  const calls = new DigestCounts();
  let done = 0;
  const runs = new Map<RunStatus, string>();
  let run: RunStatus | undefined;
  const failed = new Map<string | number, Failed>();

  function onCall(call: string, repeat: number, _made: unknown, isSecondName?: boolean): void {
    // Journals that were joined may hold a call twice.
    const isNew = calls.add(call, repeat) === 1;
    if (isSecondName) return;
    if (isNew) done++;
    if (run) run.done++;
  }

  function onOther(line: RunLine | "header"): void {
    if (line === "header") run = undefined;
    else if ("began" in line) {
      const { claim, total, ...beginning } = line.began;
      run = { ...beginning, ended: null, state: "died", done: 0, failed: 0, total };
      runs.set(run, claim);
    } else if ("ended" in line) {
      const { at, ...outcome } = line.ended;
      if (run) Object.assign(run, outcome, { ended: at });
      run = undefined;
    } else {
      const { digest, repeat = 1, given, ...failure } = line.failed;
      const name = digest === undefined ? failed.size : `${digest} ${repeat}`;
      const digests = [digest, given].filter((one) => one !== undefined);
      if (run) run.failed++;
      if (failure.at >= (failed.get(name)?.failure.at ?? "")) failed.set(name, { failure, digests, repeat, run });
    }
  }

  function status(claims: string[]): Status {
    for (const [one, claim] of runs) if (one.ended === null && claims.includes(claim)) one.state = "running";
    const inOrder = [...runs.keys()].sort((a, b) => compare(a.started, b.started));
    const latest = new Map(inOrder.map((one) => [functionOf(one), one]));

    function stands({ failure, digests, repeat, run: own }: Failed): boolean {
      if (digests.length > 0) return digests.every((digest) => calls.get(digest, repeat) === 0);
      // Nothing can say that a row with no record was mended, but a later run that meets it again fails it again.
      const last = own && latest.get(functionOf(own));
      return !last || last === own || last.started < failure.at;
    }
    const failures = [...failed.values()].filter(stands).map(({ failure }) => failure);
    return { done, runs: inOrder, failures: failures.sort((a, b) => compare(a.at, b.at)) };
  }

  return { onCall, onOther, status };
}

const functionOf = (run: RunStatus) => `${run.module}\0${run.function}`;

const compare = (a: string, b: string) => Number(a > b) - Number(a < b);
