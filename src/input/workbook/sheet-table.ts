import { warn } from "../../output/errors/warnings.ts";
import { type HeaderJudge, headerAmong } from "../header.ts";
import type { Entry, FileOrigin } from "../parser.ts";
import { noteSkipped, rowAdder } from "../table-rows.ts";
import type { Book } from "./book.ts";
import { asHeadings, lettersOf, mergeFiller } from "./layout.ts";
import type { SheetRow } from "./sheet.ts";

/** Finds the header among a sheet's first rows, and gives the function that adds a row to the table beneath it. */
export function sheetTable(first: SheetRow[], { merges, totals }: Book, origin: FileOrigin, judge: HeaderJudge) {
  const { file } = origin;
  const header = headerAmong(asHeadings(first, merges), file, judge);
  if (!header) return undefined;
  const { names, lines } = header;
  const addRow = rowAdder(origin, header, "Give each column a heading");
  const named = names.flatMap((name, column) => (name === "" ? [] : column));
  const fillMerged = mergeFiller(merges);
  // The totals of a table that stands beside this one share their line with a row.
  const ownTotals = totals.filter(({ left, right }) => {
    const { declared, isOpen } = judge(names.slice(left, right + 1), lines);
    return declared > 0 || (isOpen && left < names.length);
  });
  const strayColumns = new Set<number>();

  function dropStrays({ cells, line }: SheetRow): void {
    const column = cells.length - 1;
    if (!strayColumns.has(column) && cells[column]?.trim() !== "") {
      strayColumns.add(column);
      const message = `${file}: ignored ${lettersOf(column)}${line}, and any other cell beyond the header's last column`;
      warn(message, "columns beyond the header were ignored");
    }
    cells.length = names.length;
  }

  function warnOfSpans({ cells, line }: SheetRow): void {
    for (const { left, right } of merges.get(line) ?? []) {
      const covered = names.slice(left + 1, right + 1).find((name) => name !== "");
      if (covered === undefined || cells[left] === undefined) continue;
      const message = `${file}, line ${line}: a cell is merged across columns. "${names[left]}" gets its value, and "${covered}" none`;
      warn(message, "cells are merged across columns");
    }
  }

  return (entries: Entry[], row: SheetRow): void => {
    const { cells, line, marks } = row;
    if (line <= lines) return;
    if (ownTotals.some(({ top, bottom }) => line >= top && line <= bottom)) {
      noteSkipped(file, line, "the table's totals");
      return;
    }
    if (cells.length > names.length) dropStrays(row);
    // A line with nothing of its own is the lower part of a tall row, and not that row again.
    if (!cells.some((cell, column) => cell.trim() !== "" || marks[column] === "error")) return;
    if (merges.size > 0) {
      warnOfSpans(row);
      fillMerged(row);
    }
    for (const column of named) cells[column] ??= "";
    addRow(entries, cells, line, marks);
  };
}
