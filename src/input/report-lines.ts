import type { Header } from "./header.ts";
import type { Entry } from "./parser.ts";
import { type Marks, noteSkipped, type RowAdder, repeatsHeader } from "./table-rows.ts";

/* What a database's console prints around the rows of a result. */

/** psql's words for "rows" in the languages that it speaks, and sqlcmd's. */
const ROWS =
  "rows?( affected)?|Zeilen?|lignes?|filas?|rig[ah]e?|linhas?|registros?|rad(er)?|(řád|wiersz|строк|ряд)\\p{L}*|satır|行(记录)?|개 행";
const FOOTER = new RegExp(`^\\((\\d+) ?(${ROWS})\\)\\s*$`, "u");

/** psql's line under the header. */
export const isRule = (line: string) => /^-+(\+-+)+$/.test(line);

/** sqlcmd draws a dash under each letter. */
const underlines = (cells: string[], names: string[]) =>
  names.length > 1 && names.every((name, index) => name.length > 1 && cells[index] === "-".repeat(name.length));

/** Hands on all rows but those lines. A count of rows is held back until it proves to be the last line of its result. */
export function withoutReportLines(addRow: RowAdder, file: string, { names, lines }: Header) {
  let headerLine = lines;
  let footer: { text: string; line: number } | undefined;

  function skipFooter(): void {
    if (footer) noteSkipped(file, footer.line, `the count ${footer.text.trim()}`);
    footer = undefined;
  }

  function isFooter(text: string, line: number): boolean {
    const [, count] = FOOTER.exec(text) ?? [];
    if (count === undefined) return false;
    // With one column it looks like any other row, so it must also be right. sqlcmd has a rule and a blank line more.
    return names.length > 1 || line - headerLine - 1 === Number(count) + (text.includes("affected") ? 2 : 0);
  }

  return {
    add(entries: Entry[], cells: string[], line: number, marks?: Marks, mayBeFooter = true): void {
      const first = cells[0] as string;
      if (footer) {
        if (cells.length === 1 && first.trim() === "") return;
        if (repeatsHeader(cells, names)) {
          skipFooter();
          headerLine = line;
        } else addRow(entries, [footer.text], footer.line);
        footer = undefined;
      }
      if (
        line === headerLine + 1 &&
        (cells.length === 1 ? names.length > 1 && isRule(first) : underlines(cells, names))
      )
        noteSkipped(file, line, "the rule under the header");
      else if (cells.length === 1 && first[0] === "(" && mayBeFooter && isFooter(first, line))
        footer = { text: first, line };
      else addRow(entries, cells, line, marks);
    },
    end: skipFooter,
  };
}
