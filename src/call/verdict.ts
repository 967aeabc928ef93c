import type { Call } from "../model/call.ts";
import { AttemptNotBegun, BadInput, FalseResult, isStopped, LoadError, RunError, UsageError } from "../model/errors.ts";
import { quietly } from "../model/values.ts";
import { isError } from "../output/results/to-json.ts";
import type { Trace } from "../process/faults.ts";
import { failureIn } from "./failure-values.ts";
import { adviceOnRetry } from "./retry-advice.ts";
import { UnrunWork } from "./unrun.ts";

/** How the function itself ended. */
export type Outcome =
  /** `output` is what is printed for `value`, unless it couldn't be rendered. `isCommitted`: `around` has ended well. */
  | { kind: "returned"; value: unknown; output?: unknown; printError?: Error; isCommitted?: true }
  | { kind: "threw"; error: unknown }
  /** It was given up on, and may still be running. */
  | { kind: "cut off"; error: unknown };

/** All that is known of an attempt once it has ended. */
interface Facts {
  call: Call;
  outcome: Outcome;
  trace: Pick<Trace, "status" | "uncaught" | "doubt">;
  /** Its signal, which fires on a timeout or an interrupt. */
  signal: Pick<AbortSignal, "aborted" | "reason"> | undefined;
  /** `--exit-status` */
  wantsTruth: boolean;
}

/** What follows a failure. */
type AfterFailure =
  /** `--retry` applies, and then the run stops unless it keeps going. */
  | "retry"
  /** The run stops unless it keeps going. */
  | "stop"
  /** The script means to run on, so the run does. */
  | "go on"
  /** The function is still running and can't be stopped, so the process ends. */
  | "quit";

/** Only a call that is done is journalled. `status` is the `process.exitCode` that the call set. */
export type Verdict =
  /** `meansFailure` says why `-e` would have failed it, unless that is only for `false`, `null` or `undefined`. */
  | { kind: "done"; output?: unknown; printError?: Error; meansFailure?: string }
  | {
      kind: "failed" | "unknown";
      error: unknown;
      next: AfterFailure;
      output?: unknown;
      status?: number;
      retryAfterMs?: number;
    };

/** The one place where it is decided whether a call succeeded. */
export function judge(facts: Facts): Verdict {
  const { outcome, trace, signal } = facts;
  const { status, uncaught, doubt } = trace;
  const output = outcome.kind === "returned" ? outcome.output : undefined;

  // A function that returns after being told to stop may have left its work half done.
  if (signal?.aborted && !(outcome.kind === "returned" && outcome.isCommitted)) return failure(signal.reason, facts);
  if (outcome.kind === "threw") return failure(outcome.error, facts);
  if (outcome.kind === "returned") {
    const hidden = hiddenError(facts.call, outcome.value);
    if (hidden) return failure(hidden, facts);
  }
  if (uncaught) return failure(uncaught.error, facts, output, uncaught.isHandled);
  if (outcome.kind === "cut off") return { kind: "unknown", error: outcome.error, next: "quit", status };

  const falsehood = facts.wantsTruth ? falsehoodOf(outcome.value) : undefined;
  if (falsehood) return failure(new FalseResult(falsehood), facts, output);
  if (status !== 0) return failure(new FalseResult(`it set process.exitCode to ${status}`), facts, output, true);
  if (doubt) {
    const what = doubt.kind === "status" ? "set process.exitCode" : "left an error that nothing caught";
    return { kind: "unknown", error: new RunError(`code that may be this call's ${what}`), next: "go on", output };
  }
  // Nobody asked for this reading, so a getter that throws at it must not fail the call.
  const meansFailure = typeof outcome.value === "object" ? quietly(() => failureIn(outcome.value)) : undefined;
  return { kind: "done", output, printError: outcome.printError, meansFailure };
}

function failure(error: unknown, { outcome, trace: { status } }: Facts, output?: unknown, goesOn = false): Verdict {
  const isLasting = [UsageError, BadInput, LoadError, UnrunWork].some((type) => error instanceof type);
  const isResult = outcome.kind === "returned" && error instanceof FalseResult;
  const { isHopeless, retryAfterMs } = adviceOnRetry(isResult ? outcome.value : error);
  const isFinal = isHopeless || isStopped(error) || status !== 0 || (isLasting && !(error instanceof AttemptNotBegun));
  const next = outcome.kind === "cut off" ? "quit" : goesOn ? "go on" : isFinal ? "stop" : "retry";
  return { kind: isStopped(error) ? "unknown" : "failed", error, next, output, status, retryAfterMs };
}

/** A call that returned has failed all the same if it caught bad input from a stream, or gave back an Error. */
function hiddenError({ placeholders, target }: Call, value: unknown): unknown {
  for (const { need } of placeholders) if (need.kind === "stream" && need.failure) return need.failure;
  const isResult = typeof value === "object" && target.kind !== "value" && target.kind !== "class";
  return isResult && isError(value) ? value : undefined;
}

const falsehoodOf = (value: unknown) =>
  value === false || value === null || value === undefined ? `the result was ${value}` : failureIn(value);
