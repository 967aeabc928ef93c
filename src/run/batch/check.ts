import type { Call } from "../../model/call.ts";
import { wantsYes } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import type { Problem } from "../../model/problem.ts";
import type { Rows, Source } from "../../model/row.ts";
import { describeCall } from "../../output/describe-call.ts";
import { writeOut } from "../../output/streams/streams.ts";
import { count, safeLine } from "../../output/text.ts";
import type { Keeper } from "../../record/keeper.ts";
import { createSelector } from "./selection.ts";

export const MOST_REPORTED = 20;

/** Checks every row without calling anything, and counts those that this run has to make, and those that it skips. */
export async function checkAll(
  source: Source,
  options: Options,
  keeper: Keeper | undefined,
  vet: (call: Call) => void,
) {
  const none = () => ({
    rows: 0,
    wanted: 0,
    skipped: 0,
    bad: 0,
    problems: [] as Problem[],
    toConfirm: undefined as Call | undefined,
  });
  const takesAll = !keeper && (options.shard ?? options.key ?? options.repeat) === undefined;
  const isUnguarded = !source.samples?.some(({ target }) => wantsYes(target));
  const plain = takesAll && isUnguarded ? await source.countIfPlain?.(vet) : undefined;
  if (plain !== undefined) return { ...none(), rows: plain, wanted: plain };

  async function pass() {
    const found = none();
    const { choose } = createSelector(source, options);
    for await (const some of keeper?.identify(source.read()) ?? source.read()) {
      for (const row of some) {
        const { call } = row;
        const choice = choose(row);
        found.rows++;
        if (choice === "done") found.skipped++;
        if (choice === "call") {
          found.wanted++;
          if (!(call instanceof Error) && wantsYes(call.target)) found.toConfirm ??= call;
        }
        if (!(call instanceof Error)) vet(call);
        else if (++found.bad <= MOST_REPORTED && call instanceof UsageError)
          found.problems.push(...call.problems.slice(0, MOST_REPORTED));
      }
    }
    return found;
  }

  let found = await pass();
  // A date in the last row may settle how those above it are read, and with that which calls they are.
  if (source.hasLearned?.() && (found.bad > 0 || keeper)) found = await pass();
  const { bad, rows, problems } = found;
  if (bad === 0) return found;
  throw badRows(problems, bad, rows);
}

export function badRows(problems: Problem[], bad: number, rows: number): UsageError {
  const more = bad > MOST_REPORTED ? `, of which the first ${MOST_REPORTED} are shown` : "";
  return new UsageError([
    ...problems,
    { kind: "other", message: `${count(bad, "bad row")} among ${rows}${more}. Nothing was called` },
  ]);
}

/** `--check`: each call with its converted arguments. */
export async function printCalls(rows: Rows, setup: string | undefined): Promise<void> {
  const problems: Problem[] = [];
  for await (const some of rows) {
    const lines: string[] = [];
    for (const { call, origin } of some) {
      const module = origin && origin.line === undefined ? `${safeLine(origin.file)}: ` : "";
      if (!(call instanceof Error)) lines.push(`${module}${describeCall(call, setup)}\n`);
      else if (call instanceof UsageError && problems.length < 100) problems.push(...call.problems);
    }
    writeOut(lines.join(""));
  }
  if (problems.length > 0) throw new UsageError(problems);
}
