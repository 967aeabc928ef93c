import { readSync } from "node:fs";
import { UsageError } from "../../model/errors.ts";
import type { RowName } from "../../model/row.ts";
import { memberOf } from "../../model/values.ts";

/* The journal's format, which docs/journal.md sets out. Users keep these files: every version must stay readable. */

const VERSION = 1;

export const HEADER = `${JSON.stringify({ format: "callfn-journal", version: VERSION })}\n`;

/** Writes the lines for calls that are done. A record's fields identify its call; the rest is for people. */
export function lineWriter() {
  let last = { module: "", name: "", text: "" };
  let time = { ms: 0, text: "" };
  return ({ call, repeat, given }: NonNullable<RowName["record"]>, module: string, name: string, row: number) => {
    if (module !== last.module || name !== last.name)
      last = { module, name, text: JSON.stringify({ module, function: name }).slice(1, -1) };
    const ms = Date.now();
    if (ms !== time.ms) time = { ms, text: new Date(ms).toISOString() };
    const also = given === undefined ? "" : `"given":"${given}",`;
    return `{"call":"${call}","repeat":${repeat},${also}${last.text},"row":${row},"at":"${time.text}"}\n`;
  };
}

/** A line as callfn writes it, which is several times quicker to match than to parse. */
const USUAL_LINE =
  /^\{"call":"([\da-f]{32})","repeat":([1-9]\d*),"module":"[^"\\]*","function":"[^"\\]*","row":\d+,"at":"[^"\\]*"\}$/;
const isDigest = (value: unknown): value is string => typeof value === "string" && /^[\da-f]{32}$/.test(value);

/** How a journal ends: the length of its whole lines, and what must be written to go on from there. */
export interface Tail {
  length: number;
  needs: string;
}

const LONGEST_LINE = 1024 * 1024;

/** Reads a journal, changing nothing. A last line that a crash cut short is left out. */
export function readJournal(fd: number, word: string, onEntry: (call: string, repeat: number) => void): Tail {
  const notJournal = () =>
    new UsageError(`${word} is not a callfn journal, so it was left untouched. Name a new file for --journal`);
  let hasHeader = false;
  let line = 0;

  /** False for a line that isn't JSON. */
  function take(text: string): boolean {
    line++;
    const usual = hasHeader ? USUAL_LINE.exec(text) : null;
    if (usual) onEntry(usual[1] as string, Number(usual[2]));
    if (usual || (hasHeader && text.trim() === "")) return true;
    let value: unknown;
    try {
      value = JSON.parse(text.trim());
    } catch {
      return false;
    }
    const [format, version, call, repeat] = ["format", "version", "call", "repeat"].map((key) => memberOf(value, key));
    if (format === "callfn-journal" && typeof version === "number") {
      // The journals of several shards may have been joined, each with its header.
      if (version !== VERSION)
        throw new UsageError(`the journal ${word} has format version ${version}, which needs a newer callfn`);
      hasHeader = true;
    } else if (hasHeader && isDigest(call) && Number.isInteger(repeat)) {
      for (const digest of [call, memberOf(value, "given")].filter(isDigest)) onEntry(digest, repeat as number);
    } else throw damaged();
    return true;
  }
  const damaged = () =>
    hasHeader
      ? new UsageError(`the journal ${word} is damaged at line ${line}. Mend or delete that line`)
      : notJournal();

  let length = 0;
  let rest = Buffer.alloc(0);
  const chunk = Buffer.alloc(LONGEST_LINE);
  for (
    let size = readSync(fd, chunk, 0, chunk.length, 0);
    size > 0;
    size = readSync(fd, chunk, 0, chunk.length, length + rest.length)
  ) {
    const bytes = Buffer.concat([rest, chunk.subarray(0, size)]);
    const end = bytes.lastIndexOf("\n") + 1;
    for (const text of bytes.toString("utf8", 0, end).split("\n").slice(0, -1)) if (!take(text)) throw damaged();
    length += end;
    rest = bytes.subarray(end);
    if (rest.length > LONGEST_LINE) throw damaged();
  }

  const last = rest.toString();
  if (last !== "" && take(last)) return { length: length + rest.length, needs: "\n" };
  if (hasHeader) return { length, needs: "" };
  // A crash while the header was being written leaves the start of it. Any other text is someone's file.
  if (!HEADER.startsWith(last) || (last !== "" && !last.startsWith('{"format":"c'))) throw notJournal();
  return { length: 0, needs: HEADER };
}
