import { Interrupted } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import type { RowName } from "../../model/row.ts";
import { keysNote } from "../../model/row-keys.ts";
import { maskMessage } from "../../output/errors/secrets.ts";
import { count, safe, safeLine } from "../../output/text.ts";
import type { Standing } from "../../record/keeper.ts";
import type { Tally } from "../tally.ts";

/** The first rows with each of these verdicts. */
export type NamedRows = Record<"failed" | "unknown", RowName[]>;

/** A batch's last lines. `cutBy` is why rows were left undone, if any were. With nothing to remark on, nothing. */
export function summaryOf(
  tally: Tally,
  named: NamedRows,
  cutBy: { error: unknown } | undefined,
  options: Options,
  ofAll?: Standing,
) {
  const { done, failed, unknown, skipped, doubtful, total } = tally;
  const isWhole = !cutBy && failed + unknown === 0;
  const ofQueue = ofAll ? queueLine(options.queue, ofAll) : "";
  if (isWhole && skipped + doubtful === 0) return ofQueue;
  const ended = done + failed + unknown;
  const undone = total === undefined ? undefined : total - ended;
  const some = (kind: keyof NamedRows) => {
    const rows = named[kind];
    const list = `${rows.length === 1 ? "row" : "rows"} ${rows.map(({ number }) => number).join(", ")}${tally[kind] > rows.length ? ", …" : ""}`;
    const keys = safeLine(maskMessage(keysNote(rows, rows.length)));
    return tally[kind] > 0 && `${tally[kind]} ${kind} (${list})${keys}`;
  };
  const parts = [
    `${done} succeeded${doubtful > 0 ? ` (${doubtful} with a result that means failure)` : ""}`,
    some("failed"),
    some("unknown"),
    skipped > 0 && `${skipped} ${options.queue ? "done by another process" : "skipped as already in the journal"}`,
    undone === undefined ? cutBy && "any further rows not done" : undone > 0 && `${undone} not done`,
  ];
  const counts = `${count(ended + skipped + (undone ?? 0), "row")}: ${parts.filter(Boolean).join(", ")}\n${ofQueue}`;
  return isWhole
    ? counts
    : counts + adviceFor(options, cutBy?.error instanceof Interrupted, failed > 0 && undone !== 0);
}

function queueLine(name: string | undefined, { done, failed, left, aside }: Standing): string {
  const parts = [
    `${done} done`,
    failed > 0 && `${failed} failed`,
    left > 0 && `${left} waiting or running`,
    aside > 0 && `${aside} set aside`,
  ];
  return `the queue ${name}: ${parts.filter(Boolean).join(", ")}\n`;
}

function adviceFor(
  { journal, queue, keepGoing, maxFailures }: Options,
  isInterrupted: boolean,
  hasFailedEarly: boolean,
): string {
  if (queue !== undefined)
    return "To resume, run the same command again. It makes the failed calls again if no other process is at work.\n";
  if (journal !== undefined)
    return `To resume, run the same command again: it skips the calls that ${journal.includes("://") ? "the journal" : safe(journal)} holds.\n`;
  if (isInterrupted)
    return "To be able to resume a run, give it --journal <file>; without one, a rerun starts from the first row.\n";
  return hasFailedEarly && !keepGoing && maxFailures === undefined
    ? "Use --keep-going to go on after a failure, and --journal <file> to be able to resume.\n"
    : "";
}
