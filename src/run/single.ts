import { createCaller } from "../call/attempt.ts";
import { namesModules } from "../call/invoke.ts";
import { type Call, needsOf, takesSignal } from "../model/call.ts";
import { wantsYes } from "../model/catalog.ts";
import { ScriptExited } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import type { Row, Source } from "../model/row.ts";
import { createPrinter, type Printer, type Renderer } from "../output/results/printer.ts";
import { reportTimings } from "../output/results/timing.ts";
import { writeErr } from "../output/streams/streams.ts";
import { safeLine } from "../output/text.ts";
import { GRACE_MS } from "../process/interrupts.ts";
import { bindCall, type Request } from "./binding.ts";
import type { Context } from "./context.ts";
import type { Plan, Report, Run } from "./plan.ts";
import { Tally } from "./tally.ts";

/** A single call prints its result in full, and a generator's items as they come. Its failure is the command's. */
export async function planSingle(context: Context, request: Request): Promise<Plan> {
  const { options, lifetime } = context;
  const call = await bindCall(context, request);
  const source = singleSource(call, options.check ? 1 : options.repeat);

  async function begin(): Promise<Run> {
    const tally = new Tally(options);
    const grace = takesSignal(call) ? GRACE_MS : 0;
    const { renderer, report } = singleOutput(await createPrinter(options), tally, options, grace);
    if (options.retry !== undefined || options.repeat !== undefined) lifetime.faults.traceWork();
    const caller = createCaller({ invoker: context.invoker(namesModules(call)), renderer, lifetime, options });
    return { source, rows: source.read(), caller, tally, report };
  }
  return { preview: source.read, begin, toConfirm: wantsYes(call.target) ? { target: call.target, call } : undefined };
}

function singleSource(call: Call, times = 1): Source {
  async function* read(): AsyncGenerator<Row[]> {
    for (let number = 1; number <= times; number++) yield [{ number, call }];
  }
  function close(): void {
    for (const stream of needsOf(call, "stream")) stream.close?.();
  }
  return { kind: "single", isRepeatable: true, read, close };
}

const ALREADY_PRINTED = Symbol();

function singleOutput(
  printer: Printer,
  tally: Tally,
  options: Options,
  grace: number,
): { renderer: Renderer; report: Report } {
  let hasPrinted = false;

  const isPlain = !options.json && !options.format;

  const renderer: Renderer = {
    items: (sequence) => ({
      add(item) {
        hasPrinted = true;
        printer.item(item, sequence);
      },
      end: () => ALREADY_PRINTED,
    }),
    async response(response, read) {
      const { joined, printedChunks, readResponse, statusLine } = await import("../output/results/response.ts");
      if (!options.json) writeErr(`${safeLine(statusLine(response))}\n`);
      if (!isPlain) {
        const whole = await readResponse(response);
        return options.json ? whole : (whole.body ?? undefined);
      }
      // An attempt that has printed can't be retried.
      if (options.exitStatus && options.retry && !response.ok) return joined(printedChunks(response));
      return read(printedChunks(response));
    },
    blob: async (blob, read) => (isPlain ? read(blob.stream()) : Buffer.from(await blob.arrayBuffer())),
    render: (value) => (value === ALREADY_PRINTED ? undefined : { value }),
  };

  const report: Report = {
    row(_row, { output }) {
      hasPrinted = false;
      if (output) printer.result((output as { value: unknown }).value);
    },
    mayRetry: () => !hasPrinted,
    interrupted: () => grace,
    end() {
      const { stoppedBy, firstFailure, timings } = tally;
      if (stoppedBy?.isShown || stoppedBy?.error instanceof ScriptExited) return undefined;
      printer.end();
      if (timings && tally.started > 0) reportTimings(timings);
      return stoppedBy ?? firstFailure;
    },
  };
  return { renderer, report };
}
