import type { RawRow } from "../../bind/rows.ts";
import { digest } from "../../cache/digest.ts";
import { writeErr } from "../streams/streams.ts";
import { safeLine, shorten } from "../text.ts";

const MOST_SHOWN = 20;
const MOST_REMEMBERED = 10_000;
const LONGEST_REMEMBERED = 1000;

interface Count {
  /** The first different messages. */
  remembered: Set<string>;
  /** How many others this reading of the input has given. */
  others: number;
  total: number;
  /** How many the user has heard of. */
  told: number;
}

const given = new Set<string>();
const counts = new Map<string, Count>();

/**
 * Gives a warning once, although a file is read more than once. One that can recur for many rows or columns has a
 * `kind`, a phrase to follow their number: "rows were skipped". Only the first of a kind are shown, and then its total.
 */
export function warn(message: string, kind?: string): void {
  if (kind === undefined ? given.has(message) : !countAndShow(message, kind)) return;
  if (kind === undefined) given.add(message);
  writeErr(`warning: ${safeLine(message)}\n`);
}

/** Says how many there were of each kind that was cut short, unless that has been said. Runs at the exit too. */
export function giveTotals(): void {
  for (const [kind, count] of counts) {
    if (count.total <= count.told) continue;
    count.told = count.total;
    warn(`in all, ${count.total} ${kind}. Only the first ${MOST_SHOWN} are shown`);
  }
}

function countAndShow(message: string, kind: string): boolean {
  if (counts.size === 0) process.on("exit", giveTotals);
  if (!counts.has(kind)) counts.set(kind, { remembered: new Set(), others: 0, total: 0, told: MOST_SHOWN });
  const count = counts.get(kind) as Count;
  const { remembered } = count;
  const key = message.length > LONGEST_REMEMBERED ? digest(message) : message;
  if (remembered.has(key)) {
    // The input is being read again, so those that weren't remembered are about to come again too.
    count.others = 0;
    return false;
  }
  if (remembered.size < MOST_REMEMBERED) remembered.add(key);
  else count.others++;
  count.total = Math.max(count.total, remembered.size + count.others);
  return count.total <= MOST_SHOWN;
}

export function warnSkipped(name: string, row: RawRow): void {
  const noun = row.kind === "cells" ? "column" : "key";
  warn(
    `${row.origin.file}: skipped the ${noun} "${shorten(name, 80)}", which names no parameter or field`,
    `${noun}s were skipped for naming no parameter or field`,
  );
}
