import { type Caller, createCaller } from "../../call/attempt.ts";
import { type Call, needsOf } from "../../model/call.ts";
import { type Module, wantsYes } from "../../model/catalog.ts";
import type { Options } from "../../model/options.ts";
import type { Row, Rows, Source } from "../../model/row.ts";
import { giveTotals, warn } from "../../output/errors/warnings.ts";
import { rowRenderer } from "../../output/results/row-results.ts";
import { openKeeper } from "../../record/open-keeper.ts";
import { type Request, refuseRereading } from "../binding.ts";
import type { Context } from "../context.ts";
import type { Plan, Run } from "../plan.ts";
import { sourceOf } from "../sources/choose-source.ts";
import { Tally } from "../tally.ts";
import { sendCall } from "../threads/messages.ts";
import { checkAll } from "./check.ts";
import { createForesight } from "./foresight.ts";
import { createBatchReport } from "./report.ts";
import { createSelector, type Selector, selected } from "./selection.ts";
import { chunked, limited, repeated } from "./stages.ts";

/** A batch checks all that it can, goes by its keeper, and prints a line for each row. */
export async function planBatch(context: Context, request: Request | undefined): Promise<Plan> {
  const { options, lifetime } = context;
  const given = await sourceOf(context, request);
  const { repeat = 1, limit = Number.POSITIVE_INFINITY, chunk, check } = options;
  const source = repeat === 1 ? given : { ...given, read: () => repeated(given.read(), repeat) };
  // `--check` runs none of the user's code, so it has only a sample of these rows.
  if (check && source.kind === "each") return { preview: source.read, toConfirm: undefined, begin };

  const module = context.catalog.modules[request?.index ?? 0] as Module;
  const keeper = await openKeeper({ module, word: context.word, source, options, lifetime });
  const vetting = createVetting(options);
  const found = source.isRepeatable
    ? await checkAll(source, options, keeper?.isEmpty ? undefined : keeper, vetting.vet)
    : undefined;
  giveTotals();
  const tally = new Tally(options);
  tally.skip(found?.skipped ?? 0);
  // How many of a queue's rows fall to this process can't be known.
  const wanted = keeper?.sharing ? undefined : found?.wanted;
  if (wanted !== undefined) tally.expect(Math.min(wanted, limit));

  /** The rows that are this shard's, and not yet done. */
  function undone(selector: Selector, onDone?: () => void): Rows {
    if (wanted === 0) return none();
    const rows = keeper?.identify(source.read()) ?? source.read();
    return keeper || options.shard || options.key ? selected(rows, selector, onDone) : rows;
  }

  function asCalls(given: Rows): Rows {
    let rows = given;
    // A query that gives only what is left to do rightly matches nothing.
    if (keeper && !keeper.isEmpty && !keeper.sharing && source.kind !== "listed" && source.kind !== "each")
      rows = warnIfUnmatched(rows, tally, keeper.name);
    if (options.limit) rows = limited(rows, limit, () => tally.reachLimit(wanted !== limit));
    if (chunk && source.callWith) rows = chunked(rows, chunk, source.callWith, keeper?.sharing !== undefined);
    return found || request || check || options.yes ? rows : confirmedOnArrival(rows, options);
  }

  const selector = createSelector(source, options);
  // Those that the check found are counted already. Another run may do more, if this one loses its lock.
  let counted = found?.skipped ?? 0;
  const onDone = () => void (counted-- > 0 || tally.skip(1));

  async function begin(): Promise<Run> {
    // A glob loads each module only when its turn comes.
    if (vetting.hasValueClass() && source.kind !== "glob")
      await (await import("./value-check.ts")).checkValues(
        undone(createSelector(source, options)),
        context.invoker(true),
      );
    const rows = undone(selector, onDone);
    const taken = (await keeper?.open(rows, tally)) ?? rows;
    const caller = await callerFor(source, context);
    lifetime.interrupts.watch("SIGINT");
    const foresight = keeper?.sharing ? undefined : createForesight(source, keeper, options);
    const report = await createBatchReport(options, tally, keeper, foresight);
    return { source, rows: asCalls(taken), caller, tally, report, keeper, onEnded: selector.onEnded };
  }

  const target = found ? found.toConfirm?.target : request?.target;
  const call = source.kind === "listed" ? found?.toConfirm : undefined;
  const doing = call ? { call } : { rows: found && Math.min(found.wanted, limit), kind: source.kind };
  const toConfirm = target && wantsYes(target) ? { target, ...doing } : undefined;
  return { preview: () => asCalls(undone(selector, onDone)), toConfirm, begin };
}

/** Refuses, while a file is checked, the calls that this run couldn't make. */
function createVetting(options: Options) {
  let lastVetted: Call["placeholders"] | undefined;
  let hasValueClass = false;
  function vet(call: Call): void {
    if (call.placeholders.length === 0 || call.placeholders === lastVetted) return;
    lastVetted = call.placeholders;
    hasValueClass ||= needsOf(call, "made").some(({ maker }) => maker.as === "value");
    refuseRereading(call, options, true);
    if (options.threads !== undefined) sendCall(call);
  }
  return { vet, hasValueClass: () => hasValueClass };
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
async function* warnIfUnmatched(rows: Rows, tally: Tally, journal: string): Rows {
  let isFirst = true;
  for await (const lot of rows) {
    if (!isFirst) {
      yield lot;
      continue;
    }
    const some: Row[] = [];
    try {
      for (const row of lot) some.push(row);
      if (some.length > 0 && tally.skipped === 0) {
        const which =
          tally.total === undefined ? "none of these so far, so they run" : "none of these, so every row runs";
        warn(`${journal} holds calls, but ${which}. To resume, give the same arguments as before`);
      }
    } finally {
      // Also the rows before one at which the run is stopped.
      yield some;
    }
    isFirst = some.length === 0;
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
