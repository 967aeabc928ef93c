import { UsageError } from "../../model/errors.ts";
import type { FileOptions } from "../../model/options.ts";
import { WORKBOOK_LIMIT } from "../../model/size-limits.ts";
import { messageOf } from "../../model/values.ts";
import { warn } from "../../output/errors/warnings.ts";
import { badFile, gather } from "../file.ts";
import { findHeader, type HeaderJudge } from "../header.ts";
import type { Entry, FileOrigin } from "../parser.ts";
import { rowAdder, USUAL_NULL } from "../table-rows.ts";
import { openArchive, tooLarge } from "./archive.ts";
import { openBook } from "./book.ts";
import { type SheetRow, sheetHandler } from "./sheet.ts";

/** The rows of one sheet, by the rules of any table. The archive is in memory whole, and the sheet never is. */
export async function* workbookRows(
  chunks: AsyncIterable<Buffer>,
  origin: FileOrigin,
  judge: HeaderJudge,
  options: FileOptions,
): AsyncGenerator<Entry[]> {
  const bytes = await gather(chunks, WORKBOOK_LIMIT, () => tooLarge(origin.file));
  const waiting: SheetRow[] = [];
  let addRow: ReturnType<typeof rowAdder> | undefined;

  function take(isLast: boolean): Entry[] {
    let headerLine = 0;
    if (!addRow) {
      const header = findHeader(asLines(waiting), isLast, origin.file, "\t", judge);
      if (!header) return [];
      addRow = rowAdder(origin, header, "Give each column a heading");
      headerLine = header.lines;
    }
    const entries: Entry[] = [];
    for (const { cells, line, marks } of waiting.splice(0)) if (line > headerLine) addRow(entries, cells, line, marks);
    return entries;
  }

  for await (const rows of sheetRows(bytes, origin.file, options)) {
    for (const row of rows) waiting.push(row);
    yield take(false);
  }
  yield take(true);
}

async function* sheetRows(bytes: Buffer, file: string, options: FileOptions): AsyncGenerator<SheetRow[]> {
  try {
    const archive = await openArchive(bytes, file);
    const book = await openBook(archive, file, options.sheet);
    if (book.choice) warn(`${file}: ${book.choice}`);
    const rows: SheetRow[] = [];
    const handler = sheetHandler(book, options.null ?? USUAL_NULL, rows);
    for await (const _ of archive.steps(book.sheetPath, handler)) if (rows.length > 0) yield rows.splice(0);
  } catch (error) {
    if (error instanceof UsageError) throw error;
    throw badFile(file, undefined, `it is a workbook that is damaged or cut short (${messageOf(error)})`);
  }
}

/** Rows as a spreadsheet would save them in a TSV, where the header is looked for. */
function asLines(rows: SheetRow[]): string[] {
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const lines = Array<string>(rows.reduce((last, { line }) => Math.max(last, line), 0)).fill("");
  const quoted = (cell = "") => `"${cell.replaceAll('"', '""')}"`;
  for (const { line, cells } of rows)
    lines[line - 1] = Array.from({ length: width }, (_, n) => quoted(cells[n])).join("\t");
  return lines;
}
