import { inspect } from "node:util";
import { LateError, LoadError, RunError, TeardownError, ThreadError, UsageError } from "../../model/errors.ts";
import { isSecretName } from "../../model/names.ts";
import type { Problem } from "../../model/problem.ts";
import { isError, toPlain } from "../results/to-json.ts";
import { safe } from "../text.ts";
import { describeFields, describeThrown } from "./error-fields.ts";
import { describeProblem } from "./problems.ts";
import { MASK, maskMessage } from "./secrets.ts";
import { describeStack, withoutOwnFrames } from "./stack.ts";

const SENT_AS_TEXT =
  "A function was most likely sent elsewhere as text, as by page.evaluate. Compiling wraps the named functions within it in __name(), which is missing there. Define it on the other side first: globalThis.__name = (fn) => fn";
const LONGEST_CHAIN = 10;

/** The name and message of anything that was thrown, with secrets masked. It is what `--json` and a record hold. */
export function summarise(error: unknown): { name: string; message: string } {
  if (typeof error === "string") return { name: "Error", message: maskMessage(error) };
  if (typeof error === "function") return { name: "Error", message: String(toPlain(error)) };
  if (typeof error !== "object" || error === null) return { name: "Error", message: inspect(error) };
  if (error instanceof UsageError) return { name: error.name, message: error.problems.map(maskedProblem).join("; ") };
  if (!isError(error)) return { name: "Error", message: describeThrown(error) };
  const cause = leadsIntoCause(error) && "cause" in error ? `: ${summarise(error.cause).message}` : "";
  return { name: String(error.name), message: maskMessage(String(error.message)) + cause };
}

const leadsIntoCause = (error: Error): boolean =>
  error instanceof LoadError || error instanceof LateError || error instanceof TeardownError;

function maskedProblem(problem: Problem): string {
  if (problem.kind !== "mismatch") return describeProblem(problem);
  const isSecret = isSecretName(problem.at.replace(/[<>]/g, ""));
  return maskMessage(describeProblem(isSecret ? { ...problem, got: MASK, note: undefined } : problem));
}

/** A failure for people: its message, the line that threw, the script's own frames, and the same for each cause. */
export function describeFailure(error: unknown, shown = new Set<unknown>(), depth = 0): string {
  if (!isError(error)) return safe(summarise(error).message);
  if (error instanceof ThreadError) return error.report;
  if (leadsIntoCause(error)) {
    const hint = error instanceof LoadError && error.hint ? `\n${safe(error.hint)}` : "";
    return safe(maskMessage(error.message)) + ("cause" in error ? `: ${describeFailure(error.cause)}` : "") + hint;
  }
  if ([RunError, UsageError].some((type) => error instanceof type)) return safe(summarise(error).message);
  if (shown.has(error) || depth >= LONGEST_CHAIN) return "…";
  shown.add(error);

  const message = withoutOwnFrames(summarise(error).message);
  const causes = [
    ...(error.cause === undefined ? [] : [error.cause]),
    ...(error instanceof AggregateError ? error.errors.slice(0, 5) : []),
  ];
  return [
    safe(`${error.name === "Error" && message ? "" : `${error.name}: `}${message}`),
    ...describeFields(error),
    ...describeStack(error),
    ...causes.map((cause) => `caused by: ${describeFailure(cause, shown, depth + 1)}`),
    ...(depth === 0 && /\b__name is not defined/.test(message) ? [SENT_AS_TEXT] : []),
  ].join("\n");
}
