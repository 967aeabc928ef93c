import { ROW_LIMIT } from "../model/size-limits.ts";
import { type DumpRules, isPlainText } from "./dump.ts";
import type { LineEnds } from "./line-ends.ts";

/** Lines that follow each other in the file, with the first one's number. */
interface Run {
  lines: string[];
  first: number;
  isLast: boolean;
}

/** An escape, or a tab that parts two cells. */
const ESCAPE_OR_TAB = /\\.|\t/gs;
const OPEN_QUOTE = /(^|\t)"[^"]*$/;

const countCells = (line: string) => 1 + (line.match(ESCAPE_OR_TAB) ?? []).filter((one) => one === "\t").length;

/**
 * MySQL writes a line break or a tab within a cell as itself, after a backslash, and a CR with none. This rewrites
 * them as `\n`, `\t` and `\r`, so that a row is one line.
 */
export function dumpJoiner(dump: DumpRules, width: number, ends: LineEnds) {
  /** A row so far: as it was written, and joined. */
  let held: { lines: string[]; first: number; text: string; cells: number } | undefined;

  /** The line with an escape for its end, if its last cell goes on. */
  function continued(line: string, number: number): string | undefined {
    if (ends.isCut(number) && dump.hasEscapes()) return `${line}\\r`;
    if (!line.endsWith("\\")) return undefined;
    const cell = line.slice(line.lastIndexOf("\t") + 1, -1);
    if (isPlainText(cell)) return undefined;
    if (dump.hasEscapes()) return `${line}n`;
    dump.keepEscape();
    return undefined;
  }

  /** `C:\` before a tab looks the same, so only a row that would have too many cells is changed. */
  const withTabsEscaped = (line: string) =>
    line.includes("\\\t") && dump.hasEscapes() && line.split("\t").length > width
      ? line.replace(ESCAPE_OR_TAB, (one) => (one === "\\\t" ? "\\t" : one))
      : line;

  /** Each run must be read before the next is asked for, so that `isInQuotes` is true of the line at hand. */
  function* runsOf(lines: string[], first: number, isLast: boolean, isInQuotes: () => boolean): Generator<Run> {
    dump.notice(lines);
    let plain: string[] = [];
    for (const [index, line] of lines.entries()) {
      const number = first + index;
      // The backslash was text after all, and this line is the next row.
      if (held && (held.cells + countCells(line) - 1 > width || held.text.length > ROW_LIMIT)) yield release();
      const start = continued(line, number);
      if (start !== undefined && !held) {
        yield { lines: plain, first: number - plain.length, isLast: false };
        plain = [];
        if (!isInQuotes() && !(dump.hasQuotes && OPEN_QUOTE.test(line)))
          held = { lines: [], first: number, text: "", cells: 1 };
      }
      if (!held) {
        plain.push(withTabsEscaped(line));
        continue;
      }
      held.lines.push(line);
      held.text += start ?? line;
      held.cells += countCells(line) - 1;
      if (start !== undefined) continue;
      yield { lines: [withTabsEscaped(held.text)], first: held.first, isLast: false };
      held = undefined;
    }
    if (held && isLast) yield release();
    yield { lines: plain, first: first + lines.length - plain.length, isLast };
  }

  function release(): Run {
    const { lines, first } = held as NonNullable<typeof held>;
    held = undefined;
    return { lines, first, isLast: false };
  }

  return { runsOf };
}
