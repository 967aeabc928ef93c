import { type CellMark, withoutFormula } from "../bind/cells.ts";
import { whereIs } from "../bind/given.ts";
import { warn } from "../output/errors/warnings.ts";
import { writeErr } from "../output/streams/streams.ts";
import { count, safeLine } from "../output/text.ts";
import type { Header } from "./header.ts";
import { atLine, type Entry, type FileOrigin } from "./parser.ts";

export type Marks = (CellMark | undefined)[];

/** Unless `--null` names another, the cell that stands for null. */
export const USUAL_NULL = "\\N";

export type RowAdder = ReturnType<typeof rowAdder>;

const noted = new Set<string>();

/** Says that a line is no row: once, although a file is read more than once. */
export function noteSkipped(file: string, line: number, what: string): void {
  const message = `${file}: skipped line ${line}, which is ${what}`;
  if (!noted.has(message)) writeErr(`note: ${safeLine(message)}\n`);
  noted.add(message);
}

const isBlank = (cell: string) => cell.trim() === "";

/** Libraries that read a workbook leave its escape for a CR in the text, and so it gets into other files too. */
export const withoutEscapedReturns = (cell: string) => cell.replace(/_x000D_(?=\r?\n)/gi, "");

export const headingOf = (cell = "") => withoutFormula(cell.trim());

export const repeatsHeader = (cells: string[], names: string[]) =>
  names.every((name, index) => headingOf(cells[index]) === name);

/** The rules for a row of any table, whether it came from text or from a workbook. `advice` is for one that is too long. */
export function rowAdder(origin: FileOrigin, { names, lines, isGuess }: Header, advice: string) {
  if (isGuess) warn(`${origin.file}: took line ${lines} as the header, and what is above it as a title`);
  let hasRepeated = false;

  return (entries: Entry[], cells: string[], line: number, marks?: Marks): void => {
    if (cells.every(isBlank)) {
      // In a database's table of one column, a null or an empty text is all that a row has.
      const isRow = marks?.includes("error") || (names.length === 1 && (marks?.[0] ?? "quoted") !== "quoted");
      if (!isRow) return;
    }
    // Files that were joined end to end repeat their header.
    if (names.length > 1 && headingOf(cells[0]) === names[0] && repeatsHeader(cells, names)) {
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
