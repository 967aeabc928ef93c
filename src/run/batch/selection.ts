import { RunError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import { CATCH_UP, type Key, type Row, type Rows, type Source } from "../../model/row.ts";
import { maskMessage } from "../../output/errors/secrets.ts";
import { warn } from "../../output/errors/warnings.ts";
import { shorten } from "../../output/text.ts";
import { DigestCounts } from "../../record/identity/digest-counts.ts";

/** Loaded only for rows with keys. */
const sha256 = (text: string) => process.getBuiltinModule("node:crypto").hash("sha256", text, "hex");

/** A row is called, or left out: as done, as another shard's, or as a repeat of a key, which may still be pending. */
type Choice = "call" | "done" | "other" | "pending";

const MOST_REPEATS_RUNNING = 100_000;
/** After so many rows that are left out, the runner gets its turn, and with it signals. */
const MOST_LEFT_OUT_AT_ONCE = 1000;

/** Whether a row may be asked for while an earlier one has yet to end. */
export const overlapsRows = ({ concurrency = 1, threads = 1, chunk = 1 }: Options): boolean =>
  concurrency * threads * chunk > 1;

export type Selector = ReturnType<typeof createSelector>;

/** Decides for each row in turn whether this run has to make its call. Each pass over the rows needs its own. */
export function createSelector(source: Source, options: Options, onRepeat = warn) {
  const { shard } = options;
  const keys = new DigestCounts();
  /** The keys of the rows that are waiting or in flight, where the source may give those again. */
  const pending = new Set<string>();
  const tracksPending = overlapsRows(options) && options.queue === undefined;
  let repeatsRunning = 0;
  let position = 0;

  function choose(row: Row): Choice {
    const { key, record } = row;
    // The nth row of a query differs between machines, and its key doesn't.
    const isOurs = !shard || (key ? placeOf(key) : position++) % shard.count === shard.index - 1;
    if (key && keys.add(sha256(key.text)) > 1) return chooseRepeat(row, key, isOurs);
    if (key) repeatsRunning = 0;
    if (!isOurs) return "other";
    if (record?.isDone) return "done";
    if (key && tracksPending && source.mayAskAgain?.()) pending.add(key.text);
    return "call";
  }

  function chooseRepeat({ number, origin, label }: Row, { text }: Key, isOurs: boolean): Choice {
    if (source.mayAskAgain?.() && ++repeatsRunning >= MOST_REPEATS_RUNNING)
      throw new RunError(
        `${origin?.file} has given only earlier keys for ${MOST_REPEATS_RUNNING.toLocaleString("en")} rows, and may never end. It most likely asks again for rows that stay pending, as a failed row or a dry run's do. Have it page by key: WHERE id > last ORDER BY id`,
      );
    if (isOurs)
      onRepeat(
        `skipped row ${number}, since an earlier row has the same key${label?.isSecret ? "" : `: ${shorten(maskMessage(text), 200)}`}`,
        "rows were skipped for having an earlier row's key",
      );
    return pending.has(text) ? "pending" : "other";
  }

  function onEnded(row: Row): void {
    if (pending.size > 0) for (const { key } of row.parts ?? [row]) pending.delete(key?.text ?? "");
  }

  return { choose, onEnded };
}

/** A row stays in the shard whose journal may hold it. */
function placeOf({ field, text, inVersion1 }: Key): number {
  const digest = sha256(inVersion1?.field === field ? inVersion1.text : text);
  return Number.parseInt(digest.slice(0, 12), 16);
}

/** The rows that this run has to call. A source that gives a pending row again is asked for no more until that has ended. */
export async function* selected(rows: Rows, { choose }: Selector, onDone?: () => void): Rows {
  let next: "go on" | "catch up" | "end" = "end";
  function* wanted(iterator: Iterator<Row>): Generator<Row> {
    for (let leftOut = 0; leftOut < MOST_LEFT_OUT_AT_ONCE; ) {
      const { done, value: row } = iterator.next();
      if (done) return;
      const choice = choose(row);
      if (choice === "call") yield row;
      else leftOut++;
      if (choice === "done") onDone?.();
      if (choice !== "pending") continue;
      next = "catch up";
      return;
    }
    next = "go on";
  }
  for await (const some of rows) {
    const iterator = some[Symbol.iterator]();
    do {
      next = "end";
      yield wanted(iterator);
      if ((next as string) === "catch up") yield CATCH_UP;
    } while (next !== "end");
  }
}
