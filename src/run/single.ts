import { type Caller, checkResult, checkTruth, settled } from "../call/invoke.ts";
import type { Guard } from "../call/limits.ts";
import { type Call, takesSignal } from "../model/call.ts";
import { FalseResult } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import { createPrinter, type Printer } from "../output/results.ts";
import { divertStdout, divertsStdout } from "../output/script-output.ts";
import { isSequence } from "../output/values.ts";
import { GRACE_MS, onInterrupt } from "../process/interrupts.ts";

/** Loads, calls and prints. */
export async function runSingle(call: Call, caller: Caller, options: Options): Promise<void> {
  divertStdout(divertsStdout(call, options));
  const printer = await createPrinter(options);
  const listens = takesSignal(call);
  const needsGuard = listens || options.timeout !== undefined || options.retry !== undefined;
  const guard = needsGuard ? (await import("../call/limits.ts")).createGuard(options) : undefined;
  const timing = options.time ? await import("../output/timing.ts") : undefined;
  const clock = () => (timing ? performance.now() : 0);

  const loadStart = clock();
  await (guard ? guard.limitLoading(() => caller.prepare(call)) : caller.prepare(call));
  const timings = { load: clock() - loadStart, calls: [] as number[] };

  const interrupts = onInterrupt((reason) => {
    guard?.interrupt(reason);
    return GRACE_MS;
  });
  if (listens) for (const signal of ["SIGINT", "SIGTERM"] as const) interrupts.watch(signal);
  try {
    for (let turn = 0; turn < (options.repeat ?? 1); turn++) {
      const start = clock();
      const outcome = await callOnce(call, caller, printer, guard, options).finally(() =>
        timings.calls.push(clock() - start),
      );
      if (outcome) await printer.result(outcome.value);
    }
  } catch (error) {
    if (error instanceof FalseResult) await printer.result(error.result);
    throw error;
  } finally {
    interrupts.restore();
    for (const { need } of call.placeholders) if (need.kind === "stream") need.close?.();
    printer.end();
    timing?.reportTimings(timings);
  }
  guard?.limitPendingWork();
}

/** The value to print; none for a sequence, whose items are printed as they come. */
function callOnce(call: Call, caller: Caller, printer: Printer, guard: Guard | undefined, options: Options) {
  let hasPrinted = false;

  async function perform(signal: AbortSignal | undefined): Promise<{ value: unknown } | undefined> {
    const value = await caller.invoke(call, signal);
    if (!isSequence(value)) {
      checkResult(call, value);
      if (options.exitStatus) checkTruth(value, value);
      return { value };
    }
    for await (const item of value) {
      hasPrinted = true;
      printer.item(item, value);
      await breathe?.(signal);
    }
    checkResult(call, undefined);
    return undefined;
  }

  const breathe = guard?.breathe;
  const attempt = (signal?: AbortSignal) => settled(perform(signal));
  return guard
    ? guard.run({ attempt, listens: takesSignal(call), label: "the call", mayRetry: () => !hasPrinted })
    : attempt();
}
