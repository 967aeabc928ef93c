import { isPlainObject, memberOf } from "../../model/values.ts";
import type { RunBeginning, RunOutcome } from "../run-record.ts";
import type { Failure } from "../status.ts";

/* The lines that say how runs went. They are for `--status`: no resume depends on them. */

export type RunLine =
  /** `claim` names the process, as its lock does. The lines up to the next beginning or header are this run's. */
  | { began: RunBeginning & { total: number | null; claim: string } }
  | { ended: RunOutcome & { at: string } }
  /** A row that made no call has no `digest` and no `repeat`. */
  | { failed: Failure & { digest?: string; repeat?: number; given?: string } };

/** `grep -c '"call"'` counts the successes, so a name or a message that is this word gets an escape. */
export const otherLine = (value: object): string => `${JSON.stringify(value).replaceAll('"call"', '"\\u0063all"')}\n`;

type Test = (value: unknown) => boolean;

const isText: Test = (value) => typeof value === "string";
const orNone = (test: Test) => (value: unknown) => value === null || test(value);
const ifPresent = (test: Test) => (value: unknown) => value === undefined || test(value);

const FIELDS: Record<string, Record<string, Test>> = {
  began: {
    module: isText,
    function: orNone(isText),
    env: orNone(isText),
    user: isText,
    host: isText,
    commit: orNone(isText),
    started: isText,
    choices: isPlainObject,
    total: orNone(Number.isInteger),
    claim: isText,
  },
  ended: {
    at: isText,
    state: (value) => value === "finished" || value === "stopped",
    done: Number.isInteger,
    failed: Number.isInteger,
    total: orNone(Number.isInteger),
  },
  failed: {
    module: isText,
    function: orNone(isText),
    row: Number.isInteger,
    key: orNone(isText),
    error: isText,
    at: isText,
    digest: ifPresent(isText),
    repeat: ifPresent(Number.isInteger),
    given: ifPresent(isText),
  },
};

/** For what is read back, which somebody may have edited. */
export function isRunLine(value: unknown): value is RunLine {
  const kind = Object.keys(FIELDS).find((key) => memberOf(value, key) !== undefined);
  const fields = kind && memberOf(value, kind);
  return kind !== undefined && Object.entries(FIELDS[kind] ?? {}).every(([key, test]) => test(memberOf(fields, key)));
}
