import { UsageError } from "../../model/errors.ts";
import { kebab } from "../../model/names.ts";
import type { Options } from "../../model/options.ts";
import { maskUrls } from "../../output/errors/secrets.ts";

/* The options that can't go together, where that depends on more than the pair. `parse-options.ts` has the pairs. */

const FOR_BATCHES = [
  "keepGoing",
  "concurrency",
  "threads",
  "shard",
  "key",
  "chunk",
  "limit",
  "rate",
  "maxFailures",
] as const;

export function refuseBatchOptions(options: Options): void {
  // The attempts of a single call have a rate too.
  const hasAttempts = (options.repeat ?? options.retry) !== undefined;
  const name = FOR_BATCHES.find((one) => options[one] !== undefined && !(one === "rate" && hasAttempts));
  if (name)
    throw new UsageError(
      `--${kebab(name)} is for many calls: it needs --batch, --each, or a quoted glob as the module`,
    );
}

export function refuseCombinations(options: Options, isGlob: boolean, hasFunction: boolean): void {
  const { batch, each, key, chunk, shard, queue, journal, repeat = 1 } = options;
  const rows = batch !== undefined ? "--batch" : each !== undefined && "--each";
  const byRow = key !== undefined ? "--key" : chunk !== undefined && "--chunk";
  const needsRows = (flag: string) =>
    !(rows && hasFunction) && `${flag} is for the rows of one function: it needs --batch or --each, and a function`;
  const reason = [
    queue && needsRows("--queue"),
    queue && journal && "--queue and --journal don't combine: the queue is the journal",
    queue && shard && "--queue and --shard don't combine: the queue shares the rows out itself",
    isGlob && rows && `${rows} takes one module, not a glob`,
    byRow && needsRows(byRow),
    byRow && repeat > 1 && `--repeat makes several calls of one row, which ${byRow} would undo`,
    each !== undefined &&
      shard &&
      key === undefined &&
      "--shard with --each needs --key: a query's nth row differs between machines",
    each !== undefined && options.args !== undefined && "--args gives all the arguments, which leaves none for --each",
  ].find(Boolean);
  if (reason) throw new UsageError(reason);
}

/** The first option that isn't among those allowed, as it is written. */
function otherFlag(options: Options, allowed: string[]): string | undefined {
  const [other, value] = Object.entries(options).find(([name]) => !allowed.includes(name)) ?? [];
  return other && `--${value === false ? "no-" : ""}${kebab(other)}`;
}

/** A build calls nothing, so an option that steers calls belongs on the command that runs it. */
export function refuseBuildOptions(options: Options): void {
  if (options.build === undefined) throw new UsageError("--standalone goes with --build <folder>");
  const allowed = ["build", "standalone", "setup", "tsconfig", "cache", "vite", ...(options.config ? ["config"] : [])];
  const flag = options.vite ? "--vite" : otherFlag(options, allowed);
  if (flag)
    throw new UsageError(`--build can't be used with ${flag}. The options of a call are given when the build is run`);
}

/** These change what the types are, or how files are compiled, and a build has settled both. */
export function refuseInBuild({ build, standalone, tsconfig, setup, vite, config }: Options, ownSetup?: string): void {
  const isOtherSetup = setup !== undefined && setup.replace(/^\.\//, "") !== ownSetup;
  const given = { build, standalone, tsconfig, vite, setup: isOtherSetup, "no-config": ownSetup && config === false };
  const [name] = Object.entries(given).find(([, value]) => value) ?? [];
  if (name) throw new UsageError(`--${name} needs the compiler, and a build has none. Use it where the source is`);
}

/** These two call nothing, so an option that steers calls is a mistake, and `--check` would be a broken promise. */
export function refuseRecordOptions(options: Options, word: string | undefined): void {
  const { status, journal, queue } = options;
  const own = status ? "--status" : "--delete-queue";
  const allowed = ["env", "dotenv", "config", "cache", "yes"].concat(
    status ? ["status", "journal", "queue", "json", "format"] : ["deleteQueue"],
  );
  const flag = otherFlag(options, allowed);
  const example = status ? "callfn --status --journal <file>" : "callfn --delete-queue <name>";
  const reason = [
    word !== undefined && `${own} takes no module or function, got ${maskUrls(word)}. Write: ${example}`,
    flag && `${own} can't be used with ${flag}`,
    status && (journal ?? queue) === undefined && "--status needs --journal <file> or --queue <name>",
    journal && queue && "--status shows a journal or a queue, not both",
  ].find(Boolean);
  if (reason) throw new UsageError(reason);
}
