import { Conventions } from "../bind/conventions.ts";
import type { Origin } from "../bind/given.ts";
import type { RawRow } from "../bind/rows.ts";
import type { FileOptions } from "../model/options.ts";
import type { Problem } from "../model/problem.ts";
import { inMebibytes, ROW_LIMIT } from "../model/size-limits.ts";
import { warn } from "../output/errors/warnings.ts";
import { badFile } from "./file.ts";

/** A row, or a piece of input that should have been one. */
export type Entry = RawRow | { kind: "bad"; origin: Origin; problem: Problem };

/** Takes text with `\n` line ends as it arrives, and gives the rows that are complete so far. */
export interface Parser {
  push(text: string): Entry[];
  end(): Entry[];
}

/** The origin of each row, but for its line. */
export type FileOrigin = Omit<Origin, "line">;

export const originOf = (file: string, options: FileOptions, isReadOnce = false): FileOrigin => ({
  file,
  conventions: new Conventions(isReadOnce, options.column, warn),
});

export const atLine = ({ file, conventions, trusted }: FileOrigin, line: number): Origin => ({
  file,
  line,
  conventions,
  trusted,
});

/** A row that is still growing is measured by its length alone: counting its bytes each time would be quadratic. */
export function checkRowSize(text: string, file: string, line: number, isGrowing = false): void {
  // No character takes more than three bytes for each unit of length.
  const size = isGrowing || text.length * 3 <= ROW_LIMIT ? text.length : Buffer.byteLength(text);
  if (size > ROW_LIMIT) throw badFile(file, line, `the row is longer than the limit of ${inMebibytes(ROW_LIMIT)}`);
}

/** Cuts text into lines, holding back the last until it ends. `take` gets them with the first one's number. */
export function lineParser(file: string, take: (lines: string[], first: number, isLast: boolean) => Entry[]): Parser {
  let partial = "";
  let next = 1;
  function hand(lines: string[], isLast: boolean): Entry[] {
    const first = next;
    next += lines.length;
    for (let index = 0; index < lines.length; index++) {
      const line = lines[index] as string;
      checkRowSize(line, file, first + index);
      // Files that were joined end to end each bring their own byte-order mark.
      if (line.charCodeAt(0) === 0xfeff) lines[index] = line.slice(1);
    }
    return take(lines, first, isLast);
  }
  return {
    push(text) {
      const lines = text.split("\n");
      lines[0] = partial + lines[0];
      partial = lines.pop() as string;
      checkRowSize(partial, file, next + lines.length, true);
      return hand(lines, false);
    },
    // Old DOS tools end a file with Ctrl-Z.
    end: () => hand([partial.endsWith("\x1a") ? partial.slice(0, -1) : partial], true),
  };
}
