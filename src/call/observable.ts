import { memberOf } from "../model/values.ts";
import { observableKeyOf } from "./result-kind.ts";

/** An Observable's values, and then its end or its error. `return` unsubscribes. */
export interface Subscription extends AsyncIterableIterator<unknown> {
  /** Unsubscribes, and fails whoever is reading. */
  cancel(reason: unknown): void;
}

interface Observable {
  subscribe(observer: { next(value: unknown): void; error(error: unknown): void; complete(): void }): unknown;
}

/** Subscribes at once. An Observable can't be told to wait, so its values are kept until they are read. */
export function subscribeTo(source: object): Subscription {
  let arrived: unknown[] = [];
  /** In reverse, since taking the first of a long list would move all the rest. */
  let toRead: unknown[] = [];
  let ending: { error: unknown } | "complete" | undefined;
  let wake: (() => void) | undefined;

  function end(how: typeof ending): void {
    ending ??= how;
    wake?.();
  }

  const observable = Reflect.apply(
    memberOf(source, observableKeyOf(source) as PropertyKey) as () => Observable,
    source,
    [],
  );
  let subscription = observable.subscribe({
    next(value) {
      if (!ending) arrived.push(value);
      wake?.();
    },
    error: (error) => end({ error }),
    complete: () => end("complete"),
  });

  function unsubscribe(): void {
    const open = subscription as { unsubscribe?(): void } | undefined;
    subscription = undefined;
    open?.unsubscribe?.();
  }

  function close(how: typeof ending): void {
    arrived = [];
    toRead = [];
    ending = how;
    wake?.();
    unsubscribe();
  }

  return {
    async next() {
      while (toRead.length + arrived.length === 0 && !ending)
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      if (toRead.length === 0) [toRead, arrived] = [arrived.reverse(), toRead];
      if (toRead.length > 0) return { done: false, value: toRead.pop() };
      unsubscribe();
      if (typeof ending === "object") throw ending.error;
      return { done: true, value: undefined };
    },
    async return() {
      close("complete");
      return { done: true, value: undefined };
    },
    cancel(error) {
      // One that has ended has done its work, and is only being read out.
      if (!ending) close({ error });
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
