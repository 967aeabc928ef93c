import type { Call } from "../../model/call.ts";
import { CATCH_UP, type Row, type Rows } from "../../model/row.ts";

/* The stages that `--repeat`, `--limit` and `--chunk` add. None takes a row before the next stage asks for one. */

export async function* repeated(rows: Rows, times: number): Rows {
  for await (const some of rows) for (const row of some) for (let turn = 0; turn < times; turn++) yield [{ ...row }];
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
    yield some === CATCH_UP ? some : first(some);
    if (left > 0) continue;
    onReached();
    return;
  }
}

/**
 * Makes one call of up to `size` rows, which stay its `parts`. A row that has no call goes by itself, in its turn.
 * With `isEager` no chunk waits for the next lot: a queue may give no more rows until these are done.
 */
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
    if (isEager || some === CATCH_UP) yield* gathered();
  }
  for await (const some of rows) {
    yield chunks(some);
    if (some === CATCH_UP) yield some;
  }
  yield gathered();
}
