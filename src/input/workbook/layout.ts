import type { SheetRow } from "./sheet.ts";

/** A block of cells. Lines count from 1 and columns from 0, and both ends are within it. */
export interface Range {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

/** 0 for A7, and 26 for AA7. */
export function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}

export const lettersOf = (column: number): string =>
  (column < 26 ? "" : lettersOf(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));

/** From `A2:C7`, or `A2`. */
export function rangeOf(reference: string): Range {
  const [first = "", last = first] = reference.replaceAll("$", "").split(":");
  const lineOf = (cell: string) => Number(cell.replace(/^\D+/, ""));
  return { top: lineOf(first), bottom: lineOf(last), left: columnOf(first), right: columnOf(last) };
}

const MERGE = /<(?:[\w.-]+:)?mergeCell\s[^<>]*?\bref\s*=\s*["']([^"']+)/g;

/** A sheet lists its merged cells after its rows, so they are picked out of its text before it is parsed. */
export function mergeFinder() {
  const byTop = new Map<number, Range[]>();
  let rest = "";
  return {
    byTop,
    see(more: string): void {
      const text = rest + more;
      const lastTag = Math.max(text.lastIndexOf("<"), 0);
      rest = text.slice(lastTag);
      if (!text.includes("mergeCell")) return;
      for (const [, reference] of text.slice(0, lastTag).matchAll(MERGE)) {
        const range = rangeOf(reference as string);
        if (!byTop.has(range.top)) byTop.set(range.top, []);
        byTop.get(range.top)?.push(range);
      }
    },
  };
}

export type Merges = Map<number, Range[]>;

/**
 * Gives each row the values that are merged down into it. Rows must come in order. A value that is merged across
 * stays in its first column, since it is seldom a value of the others too.
 */
export function mergeFiller(merges: Merges): (row: SheetRow) => void {
  let open: { range: Range; from: SheetRow }[] = [];
  return (row) => {
    if (open.length > 0) open = open.filter(({ range }) => range.bottom >= row.line);
    for (const { range, from } of open) {
      row.cells[range.left] = from.cells[range.left] as string;
      row.marks[range.left] = from.marks[range.left];
    }
    for (const range of merges.get(row.line) ?? [])
      if (range.bottom > row.line && row.cells[range.left] !== undefined) open.push({ range, from: row });
  };
}

const MOST_HEADER_LINES = 3;

/**
 * Each row as a header would read, and its last line. A header of several levels has groups that are merged across,
 * beside headings that are merged down. Its names are the lowest in each column.
 */
export function* asHeadings(rows: SheetRow[], merges: Merges): Generator<{ cells: string[]; line: number }> {
  let line = 0;
  for (const row of rows) {
    if (row.line <= line) continue;
    const own = merges.get(row.line) ?? [];
    const hasGroups = own.some(({ left, right, bottom }) => right > left && bottom === row.line);
    const lowest = own.reduce((most, { bottom }) => Math.max(most, bottom), row.line);
    line = hasGroups && lowest - row.line < MOST_HEADER_LINES ? lowest : row.line;
    const levels = rows.filter((one) => one.line >= row.line && one.line <= line);
    const cells: string[] = Object.assign([], ...levels.map((level) => level.cells));
    yield { cells: Array.from(cells, (cell = "") => cell), line };
  }
}
