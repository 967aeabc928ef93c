import { whereIs } from "../../bind/given.ts";
import type { Verdict } from "../../call/verdict.ts";
import {
  BatchFailed,
  Interrupted,
  isStopped,
  LoadError,
  OutputClosed,
  ScriptExited,
  UsageError,
} from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import type { Row } from "../../model/row.ts";
import { keyFields, keyNote } from "../../model/row-keys.ts";
import { describeFailure, summarise } from "../../output/errors/failures.ts";
import { maskMessage } from "../../output/errors/secrets.ts";
import { giveTotals, warn } from "../../output/errors/warnings.ts";
import type { RowOutput } from "../../output/results/row-results.ts";
import { reportTimings } from "../../output/results/timing.ts";
import { stylesFor } from "../../output/streams/colour.ts";
import { createOutbox } from "../../output/streams/outbox.ts";
import { writeErr } from "../../output/streams/streams.ts";
import { safeLine } from "../../output/text.ts";
import type { Keeper } from "../../record/keeper.ts";
import type { Report } from "../plan.ts";
import type { Tally } from "../tally.ts";
import type { Foresight } from "./foresight.ts";
import { showProgress } from "./progress.ts";
import { type NamedRows, summaryOf } from "./summary.ts";

/** After this many, failures get one line each: they tend to share their stack. */
const FAILURES_IN_FULL = 3;
const MOST_NAMED_ROWS = 50;
/** A supervisor that sends SIGTERM won't wait for ever. At a terminal, the user decides with a second Ctrl-C. */
const SIGTERM_PATIENCE_MS = 10_000;

/** What a batch says: results on stdout, and failures and the summary on stderr. */
export async function createBatchReport(
  options: Options,
  tally: Tally,
  keeper: Keeper | undefined,
  foresight?: Foresight,
): Promise<Report> {
  const { json, format } = options;
  // With a keeper no result may wait where a signal would lose it: a rerun would never print it.
  const outbox = createOutbox(!keeper);
  const mayWait = () => !keeper || process.listenerCount("SIGTERM") > 0;
  const table =
    format && (await import("../../output/results/record-writer.ts")).createRowWriter(format, outbox.write, mayWait);
  const standing = () => keeper?.sharing?.standing();
  const progress = showProgress(tally, standing, foresight);
  const named: NamedRows = { failed: [], unknown: [] };
  let errorsShown = 0;
  let hasDoubted = false;

  function print(number: number, output: RowOutput): void {
    if (typeof output === "string") outbox.write(output);
    else if (Array.isArray(output)) table?.write(output);
    else if (output) {
      writeErr(`row ${number}: ${safeLine(output.status)}\n`);
      print(number, output.body as RowOutput);
    }
  }

  function printError(row: Row, verdict: Verdict, error: unknown, isShown: boolean): void {
    const { kind, output } = verdict;
    const { number, origin, parts = [row] } = row;
    if (kind !== "done") named[kind].push(...parts.slice(0, MOST_NAMED_ROWS - named[kind].length).map(nameOf));
    const label = parts.length > 1 ? `rows ${number} to ${parts.at(-1)?.number}` : `row ${number}`;
    const brief = summarise(error);
    const text = ++errorsShown <= FAILURES_IN_FULL ? describeFailure(error) : safeLine(brief.message);
    const isLocated = !origin || (error instanceof UsageError && error.problems[0]?.where);
    const where = isLocated ? "" : ` (${safeLine(whereIs(origin))})`;
    const state = { done: " is done, but", failed: ":", unknown: " may or may not be done:" }[kind];
    // A result that is itself the failure is told by its message.
    const value = output === undefined || (options.exitStatus && kind === "failed") ? "" : `,"value":${output}`;
    try {
      if (json)
        outbox.write(
          `{${placeOf(row)},"ok":${kind === "done"},"error":${JSON.stringify(brief)}${value}${keysOf(row)}}\n`,
        );
      else print(number, output as RowOutput);
    } finally {
      if (!isShown) writeErr(`${stylesFor(2).red("error:")} ${label}${where}${noteOf(row)}${state} ${text}\n`);
    }
  }

  function end(): { error: unknown } | undefined {
    progress.stop();
    giveTotals();
    if (!keeper && endsByExiting(tally)) tally.countExit();
    let { stoppedBy } = tally;
    const { firstFailure, total, timings } = tally;
    if (tally.started === 0 && (stoppedBy?.error instanceof UsageError || stoppedBy?.error instanceof LoadError))
      return stoppedBy.isShown ? undefined : stoppedBy;
    try {
      if (table) table.end();
      outbox.flush();
    } catch (error) {
      stoppedBy ??= { error };
    }
    const isComplete = total === tally.done + tally.failed + tally.unknown;
    if (stoppedBy?.error instanceof OutputClosed) {
      if (!firstFailure) return isComplete ? undefined : { error: new BatchFailed("", { cause: stoppedBy.error }) };
      stoppedBy = undefined;
    }
    if (stoppedBy && !stoppedBy.isShown && !(stoppedBy.error instanceof Interrupted))
      writeErr(`${stylesFor(2).red("error:")} ${describeFailure(stoppedBy.error)}\n`);
    if (tally.isAtLimit && isComplete)
      writeErr(`note: --limit ${options.limit} is reached, so no further row is called\n`);
    if (timings) reportTimings(timings);
    writeErr(summaryOf(tally, named, isComplete ? undefined : (stoppedBy ?? firstFailure), options, standing()));
    const cause = stoppedBy ?? (firstFailure?.error instanceof LoadError ? firstFailure : undefined);
    return cause || firstFailure ? { error: new BatchFailed("", cause && { cause: cause.error }) } : undefined;
  }

  return {
    row(row, verdict, isShown = false) {
      if (verdict.kind !== "done") {
        if (!isStopped(verdict.error)) printError(row, verdict, verdict.error, isShown);
      } else if (verdict.printError) printError(row, verdict, verdict.printError, false);
      else if (json) outbox.write(`{${placeOf(row)},"ok":true,"value":${verdict.output}}\n`);
      else print(row.number, verdict.output as RowOutput);
      if (verdict.kind === "done" && verdict.meansFailure && !hasDoubted) {
        hasDoubted = true;
        warn(
          `row ${row.number}${noteOf(row)} counts as done, although ${verdict.meansFailure}. To have such a row fail, add -e`,
        );
      }
    },
    mayRetry: () => true,
    interrupted({ message, signal }) {
      writeErr(`${message}: no new call will start. Waiting for those in flight; interrupt again to quit at once\n`);
      return signal === "SIGINT" ? undefined : SIGTERM_PATIENCE_MS;
    },
    end,
  };
}

const placeOf = ({ number, parts }: Row) =>
  parts ? `"row":${number},"rows":[${parts.map((part) => part.number).join()}]` : `"row":${number}`;

const keysOf = (row: Row) =>
  Object.entries(keyFields(row))
    .map(([name, value]) => `,"${name}":${JSON.stringify(value)}`)
    .join("");

const noteOf = (row: Row) => safeLine(maskMessage(keyNote(row)));

/** The summary must not keep a row's item alive. */
const nameOf = ({ number, label }: Row) => ({ number, label });

/** The last call may end with `process.exit(0)`, though no keeper could record that. */
function endsByExiting({ stoppedBy, total, started, done, failed, unknown }: Tally): boolean {
  const hasExited = stoppedBy?.error instanceof ScriptExited && stoppedBy.error.status === 0;
  return hasExited && total === started && done + failed + unknown === started - 1;
}
