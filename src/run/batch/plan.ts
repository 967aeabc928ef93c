import { type Caller, createCaller } from "../../call/attempt.ts";
import type { Verdict } from "../../call/verdict.ts";
import type { Call } from "../../model/call.ts";
import { wantsYes } from "../../model/catalog.ts";
import type { Options } from "../../model/options.ts";
import type { Row, Rows, Source, Storing } from "../../model/row.ts";
import { warn } from "../../output/errors/warnings.ts";
import { rowRenderer } from "../../output/results/row-results.ts";
import type { Queue } from "../../record/queue/queue.ts";
import { moduleOf, type Request, refuseRereading } from "../binding.ts";
import type { Context } from "../context.ts";
import type { Plan } from "../runner.ts";
import { sourceOf } from "../sources/choose-source.ts";
import { emptyTally, type Tally } from "../tally.ts";
import { sendCall } from "../threads/messages.ts";
import { checkAll } from "./check.ts";
import { createBatchReport } from "./report.ts";
import { chunked, limited, repeated, selected } from "./stages.ts";

/** A batch checks all that it can, goes by its journal, and prints a line for each row. */
export async function planBatch(context: Context, request: Request | undefined): Promise<Plan> {
  const { options, lifetime } = context;
  const given = await sourceOf(context, request);
  const { repeat = 1, check = false } = options;
  const source = repeat === 1 ? given : { ...given, read: () => repeated(given.read(), repeat) };
  const isSample = check && source.kind === "each";
  const tally = emptyTally(options.time);
  const journal =
    options.journal === undefined || isSample
      ? undefined
      : await (await import("../../record/journal/journal.ts")).openJournal(options.journal, check, lifetime);
  let queue: Queue | undefined;
  if (options.queue !== undefined && !check) {
    const { createQueue } = await import("../../record/queue/queue.ts");
    const module = moduleOf(context, request as Request);
    queue = createQueue({ module, storing: source.storing as Storing, options, lifetime, tally });
  }

  let lastVetted: Call["placeholders"] | undefined;
  let hasValueClass = false;
  function vet(call: Call): void {
    if (call.placeholders.length === 0 || call.placeholders === lastVetted) return;
    lastVetted = call.placeholders;
    hasValueClass ||= call.placeholders.some(({ need }) => need.kind === "made" && need.maker.as === "value");
    refuseRereading(call, options, true);
    if (options.threads !== undefined) sendCall(call);
  }

  const known = journal?.isEmpty ? undefined : journal;
  const found = source.isRepeatable ? await checkAll(source, options, known, vet) : undefined;
  const { limit = Number.POSITIVE_INFINITY, chunk } = options;
  if (found) Object.assign(tally, { total: Math.min(found.wanted, limit), skipped: found.skipped });

  let rows = found?.wanted === 0 ? none() : source.read();
  const onSkipped = found ? undefined : () => tally.skipped++;
  if (!isSample && (journal || options.shard || options.key)) rows = selected(rows, { options, journal, onSkipped });
  // A query that gives only what is left to do rightly matches nothing.
  if (known && source.kind !== "listed" && source.kind !== "each") rows = warnIfUnmatched(rows, tally, options.journal);
  if (options.limit && !isSample) rows = limited(rows, limit, () => Object.assign(tally, { isAtLimit: true }));
  if (queue) rows = queue.through(rows);
  if (chunk && source.callWith && !isSample) rows = chunked(rows, chunk, source.callWith, queue !== undefined);

  const target = found ? found.toConfirm?.target : request?.target;
  const call = source.kind === "listed" ? found?.toConfirm : undefined;
  const toConfirm =
    target && wantsYes(target)
      ? { target, ...(call ? { call } : { rows: tally.total, kind: source.kind }) }
      : undefined;
  if (!found && !request && !check && !options.yes) rows = confirmedOnArrival(rows, options);

  async function begin() {
    // A glob loads each module only when its turn comes.
    if (hasValueClass && source.kind !== "glob") {
      const { checkValues } = await import("./value-check.ts");
      await checkValues(selected(source.read(), { options, journal }), context.invoker(true));
    }
    journal?.begin();
    await queue?.open();
    // How many of the rows fall to this process can't be known.
    if (queue) tally.total = undefined;
    const caller = await callerFor(source, context);
    lifetime.interrupts.watch("SIGINT");
    const keep = (row: Row, { kind }: Verdict) => {
      if (kind === "done") journal?.record(row);
    };
    return { caller, report: await createBatchReport(options, tally), keep: queue?.keep ?? keep, queue };
  }
  return { source, rows, tally, toConfirm, begin };
}

async function* none(): Rows {}

/** Typed calls from a pipe show only as they come that one of them wants a yes. */
async function* confirmedOnArrival(rows: Rows, options: Options): Rows {
  let isConfirmed = false;
  for await (const lot of rows) {
    const some = [...lot];
    const call = some
      .map((row) => row.call)
      .find((one): one is Call => !(one instanceof Error) && wantsYes(one.target));
    if (call && !isConfirmed)
      await (await import("../../cli/ask/confirm.ts")).askToConfirm({ target: call.target, call }, options);
    isConfirmed ||= call !== undefined;
    yield some;
  }
}

/** Before the first call. Of a pipe, only the rows that have come so far can be asked. */
async function* warnIfUnmatched(rows: Rows, tally: Tally, journal: string | undefined): Rows {
  let isFirst = true;
  for await (const lot of rows) {
    const some: Row[] = isFirst ? [...lot] : [];
    if (isFirst && some.length > 0 && tally.skipped === 0) {
      const which =
        tally.total === undefined ? "none of these so far, so they run" : "none of these, so every row runs";
      warn(`${journal} holds calls, but ${which}. To resume, give the same arguments as before`);
    }
    yield isFirst ? some : lot;
    isFirst &&= some.length === 0;
  }
}

async function callerFor(source: Source, context: Context): Promise<Caller> {
  const { options, lifetime } = context;
  if (options.threads !== undefined) {
    const { createPool } = await import("../threads/pool.ts");
    const { chooseVite } = await import("../../load/vite/project.ts");
    const { modules, preloads } = context.loading();
    const vite = chooseVite(modules, context.catalogOf(modules).ask("plan").value, options);
    context.close();
    return createPool({ modules, preloads, options, setupFile: context.setupFile() }, lifetime, vite?.root);
  }
  lifetime.faults.traceWork();
  // Synchronous calls leave nothing in flight to wait for, and SIGTERM must be able to end one that spins.
  const onAsync = () => lifetime.interrupts.watch("SIGTERM");
  return createCaller({
    invoker: context.invoker(source.mayNameModules),
    renderer: rowRenderer(options),
    lifetime,
    options,
    onAsync,
  });
}
