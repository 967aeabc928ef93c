import { isThenable, memberOf } from "../model/values.ts";
import { methodOf } from "../output/results/methods.ts";
import { isError } from "../output/results/to-json.ts";
import { isBlob, isResponse } from "../output/results/web.ts";

/* Libraries are known by the marks that they publish. `in` passes over a proxy that makes its members up. */

const has = (value: object, key: PropertyKey) => key in value && typeof memberOf(value, key) === "function";

/** `Symbol.observable` is there only once a library has defined it. */
export function observableKeyOf(value: object): PropertyKey | undefined {
  const symbol = memberOf(Symbol, "observable") as symbol | undefined;
  return [symbol, "@@observable"].find((key) => key && has(value, key));
}

/** Effect 3 marks its values with a symbol, and Effect 4 with a string. */
function markOf(name: string): (value: object) => boolean {
  const [symbol, key] = [Symbol.for(`effect/${name}`), `~effect/${name}`];
  return (value) => symbol in value || key in value;
}

const isEffect = markOf("Effect");
const isFiber = markOf("Fiber");
const WRAPPER_TAGS = new Set<unknown>(["Success", "Failure", "Left", "Right", "Some", "None"]);

const isSequence = (value: object) =>
  Boolean(methodOf(value, Symbol.asyncIterator) ?? (methodOf(value, "next") && methodOf(value, Symbol.iterator)));

/** The first that fits. */
const KINDS = [
  ["promises", (value) => Array.isArray(value) && value.some(isThenable)],
  ["list", Array.isArray],
  ["response", isResponse],
  ["blob", isBlob],
  ["observable", (value) => has(value, "subscribe") && observableKeyOf(value) !== undefined],
  ["generator", (value) => isSequence(value) && /Generator$/.test(String(memberOf(value, Symbol.toStringTag)))],
  ["sequence", isSequence],
  // A Result, an Exit, an Either, an Option or a Fiber. It may have an Effect's mark, but is no work to be done.
  ["wrapper", (value) => "isErr" in value || ("_tag" in value && WRAPPER_TAGS.has(value._tag)) || isFiber(value)],
  ["effect", (value) => isEffect(value) && !isError(value)],
  [
    "query",
    (value) => has(value, "execute") && (has(value, "compile") || has(value, "getQuery")) && !isThenable(value),
  ],
] as const satisfies [string, (value: object) => boolean][];

export type ResultKind = (typeof KINDS)[number][0] | "function" | "value";

/** The one place that says what kind of thing a function has given, once that has been awaited. */
export function kindOf(result: unknown): ResultKind {
  // It may be a proxy, to which any member is a remote call.
  if (typeof result === "function") return "function";
  if (typeof result !== "object" || result === null) return "value";
  for (const kind of KINDS) if (kind[1](result)) return kind[0];
  return "value";
}
