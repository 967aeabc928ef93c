import { UsageError } from "../../model/errors.ts";
import { memberOf } from "../../model/values.ts";
import { warn } from "../../output/errors/warnings.ts";
import type { RunIdentity } from "./run.ts";

/* When a resume would repeat a row or skip one that wasn't made, it is refused. */

/** A keeper as messages speak of it: the journal done.jsonl. */
export interface KeeperName {
  noun: "journal" | "queue";
  word: string;
}

/** A record of version 1 lacks some of these, or all. */
export type EarlierRun = Pick<RunIdentity, "module" | "function"> & Partial<RunIdentity>;

const option = (flag: string, value: string | null | undefined) => (value ? `${flag} ${value}` : `no ${flag}`);

function refusal({ noun, word }: KeeperName, { function: name }: RunIdentity, what: string, wayOut: string) {
  return new UsageError(`the ${noun} ${word} holds calls of ${name} that ${what}. ${wayOut}, or name a new ${noun}`);
}

/** Throws if this run would know its rows in another way than an earlier one of the same function did. */
export function refuseOtherIdentity(own: RunIdentity, earlier: EarlierRun, hasSameShared: boolean, keeper: KeeperName) {
  for (const [index, before] of earlier.parameters?.entries() ?? []) {
    const now = own.parameters[index] ?? [];
    const hasMoved = before.some((name, place) => now.includes(name) && now[place] !== name);
    if (!hasMoved || own.parameters.some((names) => before.every((name, place) => names[place] === name))) continue;
    const what = `were made when its parameters were (${before.join(", ")}). As (${now.join(", ")}), one row would be taken for another`;
    throw refusal(keeper, own, what, "Put them back in that order, with any new ones last");
  }
  if (hasSameShared && earlier.key !== undefined && earlier.key !== own.key) {
    const what = `were made with ${option("--key", earlier.key)}. With ${option("--key", own.key)}, every row would be made again`;
    throw refusal(keeper, own, what, `Give ${option("--key", earlier.key)}`);
  }
  if (own.hasLocalTimes && earlier.hasLocalTimes && earlier.zone !== own.zone) {
    const what = `are known by times with no zone, which were read in ${earlier.zone}. Read in ${own.zone}, those rows would be made again`;
    throw refusal(keeper, own, what, `Run with TZ=${earlier.zone}`);
  }
}

export const otherCommand = ({ noun, word }: KeeperName, what: string): UsageError =>
  new UsageError(`the ${noun} ${word} ${what}. Give the same command, or name a new ${noun}`);

/** Where any process may take any row, a dry run must never pick up a real run's. */
export function refuseOtherCommand(own: RunIdentity, earlier: EarlierRun, hasSameShared: boolean, keeper: KeeperName) {
  if (!hasSameShared) throw otherCommand(keeper, `was begun with other arguments after ${earlier.function}`);
  if (earlier.env !== own.env) throw otherCommand(keeper, `was begun with ${option("--env", earlier.env)}`);
}

/** For the first row that an earlier run's record would skip, although that run may have done something else. */
export function doubtSkip(own: RunIdentity, earlier: EarlierRun, row: number, keeper: KeeperName): void {
  if (earlier.env !== undefined && earlier.env !== own.env) doubtMode(own, earlier, row, keeper);
  const changed = Object.entries(own.defaults ?? {}).flatMap(([name, now]) =>
    (memberOf(earlier.defaults, name) ?? now) === now ? [] : name,
  );
  if (changed.length > 0)
    warn(
      `the ${keeper.noun} ${keeper.word} skips calls of ${own.function} that were made when it had another default for ${changed.join(", ")}. If they must be made with the new one, name a new ${keeper.noun}`,
    );
}

function doubtMode(own: RunIdentity, { env }: EarlierRun, row: number, keeper: KeeperName): void {
  const modes = `with ${option("--env", env)}, and this run has ${option("--env", own.env)}`;
  if (env && own.env)
    throw refusal(keeper, own, `were made ${modes}, so row ${row} would be skipped undone`, `Give --env ${env}`);
  warn(
    `the ${keeper.noun} ${keeper.word} skips calls that were made ${modes}. If they reached another database, name a new ${keeper.noun}`,
  );
}

export function warnOfOtherModule(own: RunIdentity, others: string[], { noun, word }: KeeperName): void {
  warn(
    `the ${noun} ${word} holds calls of ${own.function} only for ${others.slice(0, 3).join(", ")}, so none counts for ${own.module}. If the module has moved, its rows are made again: move it back to resume`,
  );
}
