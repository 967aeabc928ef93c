import { Refusal } from "../bind/given.ts";
import { LOOKAHEAD_LIMIT } from "../model/size-limits.ts";

/** Whether later rows may yet turn this result into a value. */
const isUndecided = (result: unknown): boolean =>
  result instanceof Refusal && result.problems.every(({ kind }) => kind === "undecided");

/**
 * Converts rows in order. On a pipe, a row with an ambiguous date or number waits for the rows after it to settle
 * it, and they wait behind it.
 */
export function withLookahead<Input, Result>(convert: (input: Input) => Result) {
  const waiting: { input: Input; result: Result }[] = [];

  function release(ready: [Input, Result][], isLast: boolean): void {
    for (let head = waiting[0]; head; head = waiting[0]) {
      if (isUndecided(head.result)) head.result = convert(head.input);
      if (isUndecided(head.result) && !isLast && waiting.length <= LOOKAHEAD_LIMIT) return;
      ready.push([head.input, head.result]);
      waiting.shift();
    }
  }

  return {
    push(inputs: Input[]): [Input, Result][] {
      const ready: [Input, Result][] = [];
      for (const input of inputs) {
        const result = convert(input);
        if (waiting.length === 0 && !isUndecided(result)) ready.push([input, result]);
        else {
          waiting.push({ input, result });
          release(ready, false);
        }
      }
      return ready;
    },
    end(): [Input, Result][] {
      const ready: [Input, Result][] = [];
      release(ready, true);
      return ready;
    },
  };
}
