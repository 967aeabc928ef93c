import { UsageError } from "../../model/errors.ts";
import type { FileOptions } from "../../model/options.ts";
import { WORKBOOK_LIMIT } from "../../model/size-limits.ts";
import { messageOf } from "../../model/values.ts";
import { warn } from "../../output/errors/warnings.ts";
import { badFile, gather } from "../file.ts";
import { type HeaderJudge, LONGEST_TITLE } from "../header.ts";
import type { Entry, FileOrigin } from "../parser.ts";
import { USUAL_NULL } from "../table-rows.ts";
import { openArchive, tooLarge } from "./archive.ts";
import { openBook } from "./book.ts";
import { type SheetRow, sheetHandler } from "./sheet.ts";
import { sheetTable } from "./sheet-table.ts";

/** Enough for the longest title and the header, where each takes several lines. */
const ROWS_FOR_HEADER = 4 * LONGEST_TITLE;

/** The rows of one sheet, by the rules of any table. The archive is in memory whole, and the sheet never is. */
export async function* workbookRows(
  chunks: AsyncIterable<Buffer>,
  origin: FileOrigin,
  judge: HeaderJudge,
  options: FileOptions,
): AsyncGenerator<Entry[]> {
  const bytes = await gather(chunks, WORKBOOK_LIMIT, () => tooLarge(origin.file));
  const waiting: SheetRow[] = [];
  let addRow: ReturnType<typeof sheetTable>;

  for await (const { book, rows, isLast } of sheetRows(bytes, origin.file, options)) {
    for (const row of rows) waiting.push(row);
    if (!addRow && !isLast && waiting.length < ROWS_FOR_HEADER) continue;
    addRow ??= sheetTable(waiting, book, origin, judge);
    const entries: Entry[] = [];
    for (const row of waiting.splice(0)) addRow?.(entries, row);
    yield entries;
  }
}

async function* sheetRows(bytes: Buffer, file: string, options: FileOptions) {
  try {
    const archive = await openArchive(bytes, file);
    const book = await openBook(archive, file, options.sheet);
    if (book.choice) warn(`${file}: ${book.choice}`);
    const rows: SheetRow[] = [];
    const handler = sheetHandler(book, options.null ?? USUAL_NULL, rows);
    for await (const _ of archive.steps(book.sheetPath, handler))
      if (rows.length > 0) yield { book, rows: rows.splice(0), isLast: false };
    yield { book, rows, isLast: true };
  } catch (error) {
    if (error instanceof UsageError) throw error;
    throw badFile(file, undefined, `it is a workbook that is damaged or cut short (${messageOf(error)})`);
  }
}
