import { checkAll } from "../batch/check.ts";
import { createSelector, isWanted } from "../batch/stages.ts";
import { toPortable } from "../batch/threads/portable.ts";
import { warn } from "../input/warnings.ts";
import { UsageError } from "../model/errors.ts";
import type { Problem } from "../model/problem.ts";
import type { Job, Jobs } from "../model/row.ts";
import { describeCall } from "../output/calls.ts";
import { localPerformer } from "../output/row-results.ts";
import { writeOut } from "../output/streams.ts";
import { safeLine } from "../output/text.ts";
import { refuseRereading } from "./binding.ts";
import type { Context } from "./context.ts";
import { type Batch, runBatch } from "./runner.ts";
import type { Supply } from "./sources/many.ts";

/** Checks all that can be checked, and then runs the calls, or with `--check` prints them. */
export async function runMany(context: Context, supply: Supply): Promise<void> {
  const { options } = context;
  const jobs = repeated(supply.jobs, options.repeat);
  const journal =
    options.journal === undefined
      ? undefined
      : await (await import("../batch/journal/journal.ts")).openJournal(options.journal, options.check === true);
  const selector = () => {
    const select = createSelector(options.shard, journal);
    return (job: Job) => isWanted(select(job));
  };
  const vet = ({ call }: Job) => {
    if (call instanceof UsageError || call.placeholders.length === 0) return;
    refuseRereading(call, options, true);
    if (options.threads !== undefined) toPortable(call);
  };
  const total = jobs.isRepeatable ? await checkAll(jobs, selector, vet) : undefined;
  if (total && options.batch !== undefined && journal?.matchesNothing()) {
    warn(
      `${options.journal} holds calls, but none of these, so every row runs. To resume, give the same arguments as before`,
    );
  }
  if (options.check) return printCalls(jobs, selector());

  journal?.begin();
  const createPerformer: Batch["createPerformer"] = async (onStrayError) => {
    if (options.threads === undefined) return localPerformer(context.createCaller(supply.isSettled), options);
    const { threadPerformer } = await import("../batch/threads/pool.ts");
    const { loadable: modules, preloads } = context;
    return threadPerformer({ modules, preloads, plan: (await context.plan()).value, options }, onStrayError);
  };
  await runBatch({ jobs, total, journal, isGlob: supply.isGlob ?? false, createPerformer }, options);
}

function repeated(jobs: Jobs, times = 1): Jobs {
  if (times === 1) return jobs;
  async function* read() {
    for await (const some of jobs.read()) for (const job of some) for (let turn = 0; turn < times; turn++) yield [job];
  }
  return { ...jobs, read };
}

async function printCalls(jobs: Jobs, isSelected: (job: Job) => boolean): Promise<void> {
  const problems: Problem[] = [];
  for await (const some of jobs.read()) {
    const lines: string[] = [];
    for (const { call, origin } of some.filter(isSelected)) {
      if (call instanceof UsageError) problems.push(...(problems.length < 100 ? call.problems : []));
      else lines.push(`${origin.line === undefined ? `${safeLine(origin.file)}: ` : ""}${describeCall(call)}\n`);
    }
    writeOut(lines.join(""));
  }
  if (problems.length > 0) throw new UsageError(problems);
}
