import { UsageError } from "../model/errors.ts";
import type { Problem } from "../model/problem.ts";
import type { Job, Jobs } from "../model/row.ts";
import { count } from "../output/text.ts";

const MOST_REPORTED = 20;

/** Checks every row without calling anything, and returns how many of them `isWanted`. */
export async function checkAll(
  jobs: Jobs,
  selector: () => (job: Job) => unknown,
  onCall: (job: Job) => void,
): Promise<number> {
  let tally = await pass(jobs, selector(), onCall);
  // A date in the last row may settle how those above it are read, and with that which calls they are.
  if (jobs.hasLearned() && (tally.bad > 0 || tally.wanted < tally.rows)) tally = await pass(jobs, selector(), onCall);
  const { bad, rows, problems, wanted } = tally;
  if (bad === 0) return wanted;
  const more = bad > MOST_REPORTED ? `, of which the first ${MOST_REPORTED} are shown` : "";
  throw new UsageError([
    ...problems,
    { kind: "other", message: `${count(bad, "bad row")} among ${rows}${more}. Nothing was called` },
  ]);
}

async function pass(jobs: Jobs, isWanted: (job: Job) => unknown, onCall: (job: Job) => void) {
  const tally = { rows: 0, wanted: 0, bad: 0, problems: [] as Problem[] };
  for await (const some of jobs.read()) {
    for (const job of some) {
      tally.rows++;
      if (isWanted(job)) tally.wanted++;
      if (!(job.call instanceof UsageError)) onCall(job);
      else if (++tally.bad <= MOST_REPORTED) tally.problems.push(...job.call.problems.slice(0, MOST_REPORTED));
    }
  }
  return tally;
}
