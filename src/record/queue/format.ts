import type { Job } from "bullmq";
import { decodeValue, encodeValue } from "../../model/encoding.ts";
import { UsageError } from "../../model/errors.ts";
import { loosely } from "../../model/names.ts";
import { type Need, rulesOf, storedNeed } from "../../model/needs.ts";
import type { RowName, RowRecord } from "../../model/row.ts";
import { memberOf, messageOf } from "../../model/values.ts";
import type { EarlierRun } from "../identity/doubts.ts";
import type { RunIdentity } from "../identity/run.ts";
import type { RunBeginning, RunOutcome } from "../run-record.ts";
import type { Failure, RunStatus } from "../status.ts";

/* What a queue stores, which docs/machines.md sets out. Users keep queues: every version must stay readable. */

const VERSION = 2;

/** One row. It names no module and no function: those come from the command line alone. */
export interface JobData {
  version: number;
  row: number;
  file?: string;
  line?: number;
  /** What people know the row by, unless that is named like a secret. */
  key?: string;
  /** What the row gave, encoded: a list, or its JSON as a string if it has a character that PostgreSQL refuses. */
  values: unknown;
  /** The last round whose input had the row. Version 1 has none, which counts as 0. */
  round?: number;
  /** How often the call had failed before that round. */
  failures?: number;
  /** Its last failure before that round, which BullMQ forgets when a job is lined up again. */
  failed?: LastFailure;
}

type LastFailure = Pick<Failure, "error" | "at">;

export function failureOfJob(job: Pick<Job, "data" | "failedReason" | "finishedOn">): LastFailure | undefined {
  if (job.finishedOn) return { error: job.failedReason ?? "", at: new Date(job.finishedOn).toISOString() };
  return memberOf(job.data, "failed") as LastFailure | undefined;
}

export interface NewJob {
  id: string;
  data: JobData;
}

export const roundOf = (data: unknown): number => Number(memberOf(data, "round")) || 0;

/** One process's run. Runs that overlap in time are of one round. */
export interface RunRecord extends RunBeginning, RunOutcome {
  version: number;
  round: number;
  /** When the process last showed that it lives, or ended. Clocks differ, so others look for a change. */
  seen: string;
}

export function newRun(round: number, beginning: RunBeginning, outcome: RunOutcome): RunRecord {
  return { version: VERSION, round, ...beginning, ...outcome, seen: new Date().toISOString() };
}

/** Field by field, since PostgreSQL keeps no order. */
export function statusOfRun(run: RunRecord): RunStatus {
  const { module, env, user, host, commit, started, choices, state, done, failed, total } = run;
  const ended = state === "finished" || state === "stopped" ? run.seen : null;
  return {
    module,
    function: run.function,
    env,
    user,
    host,
    commit,
    started,
    choices,
    ended,
    state,
    done,
    failed,
    total,
  };
}

/** What all of a queue's calls share. Version 1 has no `parameters` and no `zone`. */
export type About = { version: number } & Omit<RunIdentity, "hasLocalTimes">;

export const aboutOf = ({ hasLocalTimes: _, ...run }: RunIdentity): About => ({ version: VERSION, ...run });

export function runOfAbout(stored: unknown, queue: string): EarlierRun {
  checkVersion(stored, `the queue ${queue}`);
  const { version: _, key, ...run } = stored as About;
  // It is written before the rows are known, so any of them may have a local time.
  return { ...run, key: key && loosely(key), hasLocalTimes: run.zone !== undefined };
}

export const jobIdOf = ({ call, repeat }: RowRecord): string => `c${call}-${repeat}`;

export const isCallId = (id: string): boolean => /^c[\da-f]{32}-\d+$/.test(id);

export function partsOfId(id: string): [digest: string, repeat: number] {
  return [id.slice(1, 33), Number(id.slice(34))];
}

export function writeJob({ number, origin }: RowName, values: unknown[], key?: string): JobData {
  try {
    const stored = storable(encodeValue(values, writeNeed));
    return { version: VERSION, row: number, file: origin?.file, line: origin?.line, key, values: stored };
  } catch (error) {
    if (error instanceof UsageError) throw error;
    throw new UsageError("a queue can store only plain data, and this row holds more");
  }
}

/** JSON escapes NUL and half a surrogate pair, and `jsonb` takes neither escape. */
function storable(encoded: unknown): unknown {
  const text = JSON.stringify(encoded);
  return /\\u(0000|d[89a-f])/.test(text) ? text : encoded;
}

/** A slot that callfn fills at the call is stored as "gap". */
function writeNeed(need: Need): unknown {
  const { stored, unstorable } = rulesOf(need);
  if (unstorable) throw new UsageError(`a queue can't store a row that gives ${unstorable}`);
  return stored ? [need.kind, ...stored.write(need)] : ["gap"];
}

function readNeed(data: unknown): Need {
  const parts = [...(data as unknown[])];
  const need = parts[0] === "gap" ? { kind: "slot" as const } : storedNeed(parts);
  if (!need) throw new TypeError("it holds an unknown kind of value");
  return need;
}

function checkVersion(stored: unknown, what: string): void {
  const version = memberOf(stored, "version");
  if (typeof version !== "number") throw new UsageError(`${what} was not made by callfn`);
  if (version !== 1 && version !== VERSION)
    throw new UsageError(`${what} has format version ${version}, which needs a newer callfn`);
}

export function nameOfJob(data: unknown): RowName {
  const [row, file, line, key] = ["row", "file", "line", "key"].map((name) => memberOf(data, name));
  return {
    number: Number(row) || 0,
    origin: { file: String(file ?? "the queue"), line: Number(line) || undefined },
    label: typeof key === "string" ? { text: key, isSecret: false } : undefined,
  };
}

/** The values are not yet checked. An instance or an item is a Placeholder, and so is a slot. */
export function valuesOfJob(data: unknown): unknown[] {
  checkVersion(data, "a job in the queue");
  try {
    const stored = memberOf(data, "values");
    const values = decodeValue(typeof stored === "string" ? JSON.parse(stored) : stored, readNeed);
    if (!Array.isArray(values)) throw new TypeError("its values are not a list");
    return values;
  } catch (error) {
    throw new UsageError(`a job in the queue is damaged: ${messageOf(error)}`);
  }
}
