import { hash } from "node:crypto";
import type { Call } from "../../model/call.ts";
import type { Options } from "../../model/options.ts";
import type { Row, Rows } from "../../model/row.ts";
import { warn } from "../../output/errors/warnings.ts";
import { DigestCounts } from "../../record/identity/digest-counts.ts";
import type { Journal } from "../../record/journal/journal.ts";

/* The stages between a source and the runner, in their order. None takes a row before the next stage asks for one. */

export async function* repeated(rows: Rows, times: number): Rows {
  for await (const some of rows) for (const row of some) for (let turn = 0; turn < times; turn++) yield [{ ...row }];
}

interface Selecting {
  options: Options;
  journal: Journal | undefined;
  onSkipped?(): void;
}

/** Decides for each row in turn whether this run has to make its call. Each pass over the rows needs its own. */
export function createSelector({ options: { shard }, journal, onSkipped }: Selecting): (row: Row) => boolean {
  const isDone = journal?.startPass();
  const keys = new DigestCounts();
  let position = 0;
  return (row) => {
    const digest = row.key && hash("sha256", row.key.text, "hex");
    // The nth row of a query differs between machines, and its key doesn't.
    const place = digest ? Number.parseInt(digest.slice(0, 12), 16) : position++;
    const isOurs = !shard || place % shard.count === shard.index - 1;
    if (digest && !isOurs) return false;
    if (digest && keys.add(digest) > 1) {
      warn(`skipped row ${row.number}, since an earlier row has the same key: ${row.key?.text}`);
      return false;
    }
    // Repeats are counted over all shards, so that their journals can be joined.
    const isSkipped = isDone?.(row);
    if (isOurs && isSkipped) onSkipped?.();
    return isOurs && !isSkipped;
  };
}

export async function* selected(rows: Rows, selecting: Selecting): Rows {
  const isWanted = createSelector(selecting);
  function* wanted(some: Iterable<Row>) {
    for (const row of some) if (isWanted(row)) yield row;
  }
  for await (const some of rows) yield Array.isArray(some) ? some.filter(isWanted) : wanted(some);
}

export async function* limited(rows: Rows, limit: number, onReached: () => void): Rows {
  let left = limit;
  function* first(some: Iterable<Row>) {
    for (const row of some) {
      yield row;
      if (--left === 0) return;
    }
  }
  for await (const some of rows) {
    yield first(some);
    if (left > 0) continue;
    onReached();
    return;
  }
}

/** Makes one call of up to `size` rows, which stay its `parts`. A row that has no call goes by itself, in its turn. */
export async function* chunked(rows: Rows, size: number, callWith: (items: unknown[]) => Call, isEager = false): Rows {
  let parts: Row[] = [];
  function* gathered(): Generator<Row> {
    const [all, first] = [parts, parts[0]];
    parts = [];
    if (!first) return;
    const { number, origin, record } = first;
    yield { number, origin, record, call: callWith(all.map(({ item }) => item)), parts: all };
  }
  function* chunks(some: Iterable<Row>): Generator<Row> {
    for (const row of some) {
      const isBad = row.call instanceof Error;
      if (isBad || parts.push(row) === size) yield* gathered();
      if (isBad) yield row;
    }
    // A queue may give this process no more rows until these are done.
    if (isEager) yield* gathered();
  }
  for await (const some of rows) yield chunks(some);
  yield gathered();
}
