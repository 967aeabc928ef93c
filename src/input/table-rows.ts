import type { CellMark } from "../bind/cells.ts";
import { whereIs } from "../bind/given.ts";
import { warn } from "../output/errors/warnings.ts";
import { count } from "../output/text.ts";
import type { Header } from "./header.ts";
import { atLine, type Entry, type FileOrigin } from "./parser.ts";

export type Marks = (CellMark | undefined)[];

/** Unless `--null` names another, the cell that stands for null. */
export const USUAL_NULL = "\\N";

const isBlank = (cell: string) => cell.trim() === "";

/** The rules for a row of any table, whether it came from text or from a workbook. `advice` is for one that is too long. */
export function rowAdder(origin: FileOrigin, { names, lines, isGuess }: Header, advice: string) {
  if (isGuess) warn(`${origin.file}: took line ${lines} as the header, and what is above it as a title`);
  let hasRepeated = false;
  const repeatsHeader = (cells: string[]) => names.every((name, index) => cells[index]?.trim() === name);

  return (entries: Entry[], cells: string[], line: number, marks?: Marks): void => {
    if (cells.every(isBlank)) {
      // In a database's table of one column, a null or an empty text is all that a row has.
      const isRow = marks?.includes("error") || (names.length === 1 && marks?.[0] !== undefined);
      if (!isRow) return;
    }
    // Files that were joined end to end repeat their header.
    if (names.length > 1 && cells[0]?.trim() === names[0] && repeatsHeader(cells)) {
      if (!hasRepeated) warn(`${origin.file}: skipped line ${line}, and any other that repeats the header`);
      hasRepeated = true;
      return;
    }
    const at = atLine(origin, line);
    if (cells.length <= names.length || cells.slice(names.length).every(isBlank)) {
      entries.push({ kind: "cells", header: names, cells, marks, origin: at });
      return;
    }
    const message = `the row has ${count(cells.length, "cell")}, but the header has ${names.length}. ${advice}`;
    entries.push({ kind: "bad", origin: at, problem: { kind: "other", message, where: whereIs(at) } });
  };
}
