import type { Verdict } from "../../call/verdict.ts";
import type { Call } from "../../model/call.ts";
import { type Signature, signatureOf, type Target } from "../../model/catalog.ts";
import { decodeValue, encodeValue, placeholdersIn } from "../../model/encoding.ts";
import {
  FalseResult,
  Interrupted,
  LoadError,
  OutputClosed,
  ThreadError,
  TimeoutError,
  UsageError,
} from "../../model/errors.ts";
import { type Need, rulesOf } from "../../model/needs.ts";
import type { RowName } from "../../model/row.ts";
import type { CallName } from "../../model/row-keys.ts";
import { describeFailure, summarise } from "../../output/errors/failures.ts";
import type { Fault } from "../../process/faults.ts";

/* What passes between the main thread and a worker. Calls and errors can't cross as themselves. */

export type ToThread =
  /** With no row, the thread only prepares for the call. */
  | { kind: "call"; id: number; call: SentCall; row?: RowName; hasSignal?: boolean }
  | { kind: "abort"; id: number; reason: SentError }
  | { kind: "interrupt"; reason: SentError }
  | { kind: "end" };

/** The errors within these are SentErrors. */
export type FromThread =
  | { kind: "verdict"; id: number; verdict: Verdict }
  | { kind: "closable"; id: number }
  | { kind: "warning"; text: string }
  | { kind: "stray"; fault: Fault; row: RowName | undefined }
  /** Its teardown has run. */
  | { kind: "ended" }
  | { kind: "dying"; error: SentError };

interface SentCall extends Pick<Call, "module" | "construct"> {
  target: Pick<Call["target"], "name" | "kind" | "steps" | "unwraps">;
  returnsNothing: boolean;
  lists: unknown;
}

export function sendCall({
  module,
  target: { name, kind, steps, unwraps },
  signature,
  args,
  newArgs,
  construct,
}: Call): SentCall {
  const lists = sendValue([args, newArgs]);
  return { module, construct, target: { name, kind, steps, unwraps }, returnsNothing: signature.returnsNothing, lists };
}

/** Only its name, and not its call or item. */
export const sendRow = ({ number, origin, label, record, parts }: CallName): CallName => ({
  number,
  origin: origin && { file: origin.file, line: origin.line },
  label,
  record,
  parts: parts?.map((part) => ({ number: part.number, label: part.label })),
});

function sendValue(value: unknown): unknown {
  try {
    return encodeValue(value, sendNeed);
  } catch (error) {
    // Only an item can be an instance already, and a copy would lose its class.
    throw error instanceof UsageError ? error : cannotSend("an item that isn't plain data");
  }
}

function sendNeed(need: Need): Need {
  const { unsendable } = rulesOf(need);
  if (unsendable) throw cannotSend(unsendable);
  return need;
}

const cannotSend = (what: string) =>
  new UsageError(`${what} can't be given to a call in another thread. Leave out --threads`);

/** The invoker remembers each target that it has reached, so the rows of one function must share theirs. */
const targets = new Map<string, Target>();

function receiveTarget({ module, target, returnsNothing }: SentCall): Target {
  const key = `${module.path}\0${target.name}\0${returnsNothing}`;
  if (!targets.has(key)) targets.set(key, { ...target, signatures: [signatureOf([], returnsNothing)] });
  return targets.get(key) as Target;
}

export function receiveCall(sent: SentCall): Call {
  const { module, construct, lists } = sent;
  const [args, newArgs] = decodeValue(lists, (need) => need as Need) as [unknown[], unknown[] | undefined];
  const target = receiveTarget(sent);
  const signature = target.signatures[0] as Signature;
  const placeholders = placeholdersIn([args, newArgs]);
  return { module, target, signature, args, newArgs, construct, placeholders };
}

/** The errors whose class decides what happens next. */
const CLASSES: (new (message: string) => Error)[] = [UsageError, LoadError, OutputClosed, FalseResult, TimeoutError];

interface SentError {
  type: number;
  name: string;
  message: string;
  report: string;
  signal?: Interrupted["signal"];
}

export function sendError(error: unknown): SentError {
  const type = CLASSES.findIndex((one) => error instanceof one);
  const signal = error instanceof Interrupted ? error.signal : undefined;
  return { type, ...summarise(error), report: describeFailure(error), signal };
}

export function receiveError(sent: unknown): Error {
  const { type, name, message, report, signal } = sent as SentError;
  const Class = CLASSES[type];
  if (signal) return new Interrupted(signal);
  return Class ? new Class(Class === LoadError ? report : message) : new ThreadError(name, message, report);
}

/** A function that can't be stopped takes only its own thread with it, unless it has timed out, which ends the run. */
export const endsThread = (verdict: Verdict): verdict is Exclude<Verdict, { kind: "done" }> =>
  verdict.kind !== "done" && verdict.next === "quit" && !(verdict.error instanceof TimeoutError);

/** A verdict or a fault, with its errors on their way in or out. */
export function withErrors<Holder extends Verdict | Fault>(
  holder: Holder,
  change: (error: unknown) => unknown,
): Holder {
  if ("error" in holder) return { ...holder, error: change(holder.error) };
  return "printError" in holder && holder.printError ? { ...holder, printError: change(holder.printError) } : holder;
}
