import { readSync } from "node:fs";
import { UsageError } from "../../model/errors.ts";
import type { RowRecord } from "../../model/row.ts";
import { memberOf } from "../../model/values.ts";
import type { EarlierRun } from "../identity/doubts.ts";
import { isRunIdentity, type RunIdentity } from "../identity/run.ts";
import { isRunLine, otherLine, type RunLine } from "./run-lines.ts";

/* The journal's format, which docs/journal.md sets out. Users keep these files: every version must stay readable. */

export const VERSION = 2;

export const HEADER = `${JSON.stringify({ format: "callfn-journal", version: VERSION })}\n`;

/** Writes the lines for calls that are done. A record's fields identify its call; the rest is for people. */
export function lineWriter() {
  const written = new Map<string, RunIdentity>();
  let last: { run: RunIdentity; text: string } | undefined;
  let time = { ms: 0, text: "" };

  /** A run's line stands before the first of its calls, and again if more is learned of it. */
  function lineOfRun(run: RunIdentity): string {
    last = { run, text: functionText(run) };
    if (written.get(last.text) === run) return "";
    written.set(last.text, run);
    return otherLine({ run });
  }

  return {
    done(run: RunIdentity, { call, repeat, given }: RowRecord, row: number): string {
      const before = run === last?.run ? "" : lineOfRun(run);
      const ms = Date.now();
      if (ms !== time.ms) time = { ms, text: new Date(ms).toISOString() };
      const also = given === undefined ? "" : `"given":"${given}",`;
      return `${before}{"call":"${call}","repeat":${repeat},${also}${last?.text},"row":${row},"at":"${time.text}"}\n`;
    },
  };
}

const functionText = (run: EarlierRun) => JSON.stringify({ module: run.module, function: run.function }).slice(1, -1);

/** A line as callfn writes it, which is several times quicker to match than to parse. */
const USUAL_LINE =
  /^\{"call":"([\da-f]{32})","repeat":([1-9]\d*),("module":"[^"\\\p{Cc}]*","function":"[^"\\\p{Cc}]*"),"row":\d+,"at":"[^"\\]*"\}$/u;
const isDigest = (value: unknown): value is string => typeof value === "string" && /^[\da-f]{32}$/.test(value);

/** How a journal ends: the length of its whole lines, what must be written to go on from there, and in which version. */
interface Tail {
  length: number;
  needs: string;
  version: number;
}

/** Hears of each call that is done, with the run that made it. Of a run of version 1, only the function is known. */
type OnCall = (call: string, repeat: number, run: EarlierRun, isSecondName?: boolean) => void;

const LONGEST_LINE = 1024 * 1024;

/** Reads a journal, changing nothing. A last line that a crash cut short is left out. */
export function readJournal(
  fd: number,
  word: string,
  onCall: OnCall,
  onOther?: (line: RunLine | "header") => void,
): Tail {
  const notJournal = () =>
    new UsageError(`${word} is not a callfn journal, so it was left untouched. Name a new file for --journal`);
  let version = 0;
  let line = 0;
  /** The latest run of each function, since the last header. */
  const runs = new Map<string, EarlierRun>();
  let last: { text: string; run: EarlierRun } | undefined;

  function runOf(text: string): EarlierRun {
    if (text === last?.text) return last.run;
    if (!runs.has(text)) runs.set(text, JSON.parse(`{${text}}`));
    last = { text, run: runs.get(text) as EarlierRun };
    return last.run;
  }

  /** False for a line that isn't JSON. */
  function take(text: string): boolean {
    line++;
    const usual = version ? USUAL_LINE.exec(text) : null;
    if (usual) onCall(usual[1] as string, Number(usual[2]), runOf(usual[3] as string));
    if (usual || (version && text.trim() === "")) return true;
    let value: unknown;
    try {
      value = JSON.parse(text.trim());
    } catch {
      return false;
    }
    const [format, stated, call, repeat, run] = ["format", "version", "call", "repeat", "run"].map((key) =>
      memberOf(value, key),
    );
    last = undefined;
    if (format === "callfn-journal" && typeof stated === "number") {
      // The journals of several shards may have been joined, each with its header.
      if (stated !== 1 && stated !== VERSION)
        throw new UsageError(`the journal ${word} has format version ${stated}, which needs a newer callfn`);
      version = stated;
      runs.clear();
      onOther?.("header");
    } else if (version && isDigest(call) && Number.isInteger(repeat)) {
      const [module = "", name = ""] = ["module", "function"].map((key) => memberOf(value, key));
      const made = runOf(functionText({ module: String(module), function: String(name) }));
      const given = memberOf(value, "given");
      onCall(call, repeat as number, made);
      if (isDigest(given)) onCall(given, repeat as number, made, true);
    } else if (version && isRunIdentity(run)) runs.set(functionText(run), run);
    else if (version && isRunLine(value)) onOther?.(value);
    else throw damaged();
    return true;
  }
  const damaged = () =>
    version ? new UsageError(`the journal ${word} is damaged at line ${line}. Mend or delete that line`) : notJournal();

  let length = 0;
  let rest = Buffer.alloc(0);
  const chunk = Buffer.alloc(LONGEST_LINE);
  const readOn = () => readSync(fd, chunk, 0, chunk.length, length + rest.length);
  for (let size = readOn(); size > 0; size = readOn()) {
    const bytes = Buffer.concat([rest, chunk.subarray(0, size)]);
    const end = bytes.lastIndexOf("\n") + 1;
    for (const text of bytes.toString("utf8", 0, end).split("\n").slice(0, -1)) if (!take(text)) throw damaged();
    length += end;
    rest = bytes.subarray(end);
    if (rest.length > LONGEST_LINE) throw damaged();
  }

  const torn = rest.toString();
  if (torn !== "" && take(torn)) return { length: length + rest.length, needs: "\n", version };
  if (version) return { length, needs: "", version };
  // A crash while the header was being written leaves the start of it. Any other text is someone's file.
  if (!HEADER.startsWith(torn) || (torn !== "" && !torn.startsWith('{"format":"c'))) throw notJournal();
  return { length: 0, needs: HEADER, version: VERSION };
}
