import { UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";

/* The options that can't go together, where that depends on more than the pair. `parse-options.ts` has the pairs. */

export function refuseBatchOptions({
  keepGoing,
  concurrency,
  threads,
  shard,
  key,
  chunk,
  limit,
  rate,
  repeat,
  retry,
  maxFailures,
}: Options): void {
  const given = Object.entries({
    "--keep-going": keepGoing,
    "--concurrency": concurrency,
    "--threads": threads,
    "--shard": shard,
    "--key": key,
    "--chunk": chunk,
    "--limit": limit,
    "--rate": (repeat ?? retry) === undefined ? rate : undefined,
    "--max-failures": maxFailures,
  });
  const [flag] = given.find(([, value]) => value !== undefined) ?? [];
  if (flag) throw new UsageError(`${flag} is for many calls: it needs --batch, --each, or a quoted glob as the module`);
}

export function refuseCombinations(options: Options, isGlob: boolean, hasFunction: boolean): void {
  const { batch, each, key, chunk, shard, repeat = 1 } = options;
  const rows = batch !== undefined ? "--batch" : each !== undefined && "--each";
  const byRow = key !== undefined ? "--key" : chunk !== undefined && "--chunk";
  const { queue, journal } = options;
  const reason = [
    queue &&
      !(rows && hasFunction) &&
      "--queue is for the rows of one function: it needs --batch or --each, and a function",
    queue && journal && "--queue and --journal don't combine: the queue is the journal",
    queue && shard && "--queue and --shard don't combine: the queue shares the rows out itself",
    isGlob && rows && `${rows} takes one module, not a glob`,
    byRow &&
      !(rows && hasFunction) &&
      `${byRow} is for the rows of one function: it needs --batch or --each, and a function`,
    byRow && repeat > 1 && `--repeat makes several calls of one row, which ${byRow} would undo`,
    each !== undefined &&
      shard &&
      key === undefined &&
      "--shard with --each needs --key: a query's nth row differs between machines",
    each !== undefined && options.args !== undefined && "--args gives all the arguments, which leaves none for --each",
  ].find(Boolean);
  if (reason) throw new UsageError(reason);
}

/** These two call nothing, so an option that steers calls is a mistake, and `--check` would be a broken promise. */
export function refuseRecordOptions(options: Options, word: string | undefined): void {
  const { status, journal, queue } = options;
  const own = status ? "--status" : "--delete-queue";
  const allowed = ["env", "dotenv", "config", "cache", "yes"].concat(
    status ? ["status", "journal", "queue", "json", "format"] : ["deleteQueue"],
  );
  const [other, value] = Object.entries(options).find(([name]) => !allowed.includes(name)) ?? [];
  const flag = `--${value === false ? "no-" : ""}${other?.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  const example = status ? "callfn --status --journal <file>" : "callfn --delete-queue <name>";
  const reason = [
    word !== undefined && `${own} takes no module or function, got ${word}. Write: ${example}`,
    other && `${own} can't be used with ${flag}`,
    status && (journal ?? queue) === undefined && "--status needs --journal <file> or --queue <name>",
    journal && queue && "--status shows a journal or a queue, not both",
  ].find(Boolean);
  if (reason) throw new UsageError(reason);
}
