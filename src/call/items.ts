import type { Call } from "../model/call.ts";
import { UsageError } from "../model/errors.ts";
import { isThenable, memberOf } from "../model/values.ts";
import type { Invoker } from "./invoke.ts";
import { subscribeTo } from "./observable.ts";
import { kindOf } from "./result-kind.ts";
import { adviceOnUnrun } from "./unrun.ts";

export interface Items {
  /** Whoever stops early must call its `return`. */
  iterator: Iterator<unknown> | AsyncIterator<unknown>;
  isAsync: boolean;
  /** All of them were there before the first was taken. */
  isList: boolean;
  /** A list, a set or a map, which can be gone through a second time. */
  held?: Iterable<unknown> & ({ length: number } | { size: number });
}

/** Calls the source of `--each`, which must have been prepared and provided. `word` names it in messages. */
export async function openItems(invoker: Invoker, query: Call, signal: AbortSignal, word: string): Promise<Items> {
  const given = invoker.invoke(query, signal);
  // An Observable may emit within a turn of being returned, so it isn't awaited for nothing.
  const items = isThenable(given) ? await given : given;
  const kind = kindOf(items);
  if (kind === "observable") return { iterator: subscribeTo(items as object), isAsync: true, isList: false };

  // A list of queries may be just what the function takes, one by one.
  const advice = kind === "list" ? undefined : adviceOnUnrun(items, kind);
  if (advice) throw new UsageError(`${word} gave ${advice}`);
  const refusal = `--each needs a list or an iterable, but ${word} gave`;
  // These can be iterated for the sake of `yield*`, but not over what they hold.
  if (kind === "wrapper" || kind === "function")
    throw new UsageError(
      `${refusal} ${kind === "function" ? "a function" : "a wrapped result"}. Let unwrap in callfn.setup.ts get the items from it`,
    );
  const iterateAsync = memberOf(items, Symbol.asyncIterator);
  const iterate = iterateAsync ?? memberOf(items, Symbol.iterator);
  if (typeof iterate !== "function" || typeof items === "string") throw new UsageError(`${refusal} neither`);
  const held = Array.isArray(items) || items instanceof Set || items instanceof Map ? items : undefined;
  if (Array.isArray(items) && !iterateAsync) return { iterator: steadily(items), isAsync: false, isList: true, held };
  return { iterator: iterate.call(items), isAsync: iterate === iterateAsync, isList: Array.isArray(items), held };
}

/** A call that takes its item off the list must not move the next one past its turn. What calls only append is taken too. */
function* steadily(list: unknown[]): Generator<unknown> {
  for (let taken = 0; taken < list.length; ) {
    const some = [...list].slice(taken);
    yield* some;
    taken += some.length;
    if (!Object.is(list[taken - 1], some.at(-1))) return;
  }
}
