import { CsvError, parse } from "csv-parse/sync";
import { ROW_LIMIT } from "../model/size-limits.ts";
import { countLines } from "./decode.ts";
import { dumpRules } from "./dump.ts";
import { badFile } from "./file.ts";
import { findHeader, type Header, type HeaderJudge } from "./header.ts";
import { checkRowSize, type Entry, type FileOrigin, lineParser, type Parser } from "./parser.ts";
import { rowAdder } from "./table-rows.ts";

type Format = "csv" | "tsv" | "copy";

/** Reads CSV or TSV as people save it and as databases write it. */
export function tableParser(origin: FileOrigin, format: Format, judge: HeaderJudge, nullText?: string): Parser {
  const usual = format === "csv" ? "," : "\t";
  const above: string[] = [];
  let readBody: ReturnType<typeof bodyReader> | undefined;

  return lineParser(origin.file, (lines, first, isLast) => {
    if (readBody) return readBody(lines, first, isLast);
    for (const line of lines) above.push(line);
    const header = findHeader(above, isLast, origin.file, usual, judge);
    if (!header) return [];
    origin.conventions.pointByDefault = header.delimiter !== ";";
    readBody = bodyReader(origin, header, format, nullText);
    return readBody(above.splice(0).slice(header.lines), header.lines + 1, isLast);
  });
}

function bodyReader(origin: FileOrigin, header: Header, format: Format, nullText: string | undefined) {
  const { names, delimiter, isPadded } = header;
  const isTabbed = delimiter === "\t" || (format === "tsv" && names.length === 1);
  const addRow = rowAdder(origin, header, `A cell that holds ${JSON.stringify(delimiter)} needs quotes`);
  const dump = dumpRules(origin, format === "copy" ? format : isTabbed ? "tsv" : "csv", nullText);
  /** The lines of a row whose quoted cell is still open. */
  let open: { text: string; first: number; triedAt: number } | undefined;

  /** Most TSV is written with no quoting at all, so there a quote at the start of a cell may be only text. */
  function refuseSwallowing(cells: string[], line: number, text: string): void {
    const lines = cells.join("\t").split("\n");
    const filled = lines.filter((one) => one.trim() !== "");
    const areRows = filled.length > 1 && filled.every((one) => one.split("\t").length >= names.length);
    const isClosedMidCell = cells.some((cell) => cell.startsWith('"') && cell.includes("\n")) && !text.includes('"""');
    if (!areRows && !isClosedMidCell) return;
    const wayOut =
      'Write that cell in quotes, with its own quote as "", or if no cell is quoted, add --input-format copy';
    throw badFile(origin.file, line, `a quote here would make one row of ${lines.length} lines. ${wayOut}`);
  }

  /** Parses the whole rows in `text`, and keeps an unfinished last one. */
  function addQuoted(entries: Entry[], text: string, first: number, isLast: boolean, relax_quotes = false): void {
    const before = entries.length;
    let line = first;
    const hasMarks = dump.notice([text]);
    const quoted: boolean[] = [];
    const cast = (cell: string, { index, quoting }: { index: number; quoting: boolean }) => {
      quoted[index] = quoting;
      return cell;
    };
    const on_record = (cells: string[]) => {
      const breaks = cells.reduce((sum, cell) => sum + countLines(cell), 0);
      if (breaks > 0 && isTabbed) refuseSwallowing(cells, line, text);
      addRow(entries, cells, line, hasMarks ? dump.marksOf(cells, quoted) : undefined);
      line += 1 + breaks;
      return null;
    };
    open = undefined;
    try {
      parse(text, {
        delimiter,
        record_delimiter: "\n",
        relax_column_count: true,
        relax_quotes,
        trim: isPadded && delimiter !== "\t",
        on_record,
        // Asking about each cell slows the parser down several times.
        cast: hasMarks && dump.mindsQuotes(text) ? cast : undefined,
      });
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      const isStray =
        error.code === "INVALID_OPENING_QUOTE" || (isTabbed && error.code === "CSV_INVALID_CLOSING_QUOTE");
      if (isStray && !relax_quotes) {
        // A quote within an unquoted cell, as in 5" disk, is only text. In a TSV, so is "Al" Smith.
        entries.length = before;
        addQuoted(entries, text, first, isLast, true);
        return;
      }
      if (error.code !== "CSV_QUOTE_NOT_CLOSED")
        throw badFile(origin.file, line, 'text follows a closing quote. Within quotes, write a quote as ""');
      if (isLast) throw badFile(origin.file, line, "a quote is opened here and never closed");
      const rest = text
        .split("\n")
        .slice(line - first)
        .join("\n");
      open = { text: rest, first: line, triedAt: rest.length };
    }
  }

  function readLines(lines: string[], first: number, isLast: boolean): Entry[] {
    const entries: Entry[] = [];
    const hasQuote = format !== "copy" && lines.some((line) => line.includes('"'));
    if (!open && !hasQuote) {
      // Without quotes a row is its line, and splitting it is several times faster than parsing it.
      const hasMarks = dump.notice(lines);
      for (let index = 0; index < lines.length; index++) {
        const split = (lines[index] as string).split(delimiter);
        const cells = isPadded ? split.map((cell) => cell.trim()) : split;
        addRow(entries, cells, first + index, hasMarks ? dump.marksOf(cells) : undefined);
      }
      return entries;
    }
    const text = (open?.text ?? "") + lines.map((line) => `${line}\n`).join("");
    // Parsing a long open cell again for every chunk would take quadratic time.
    const isWorthTrying =
      !open ||
      isLast ||
      text.length > ROW_LIMIT ||
      (hasQuote && text.length > Math.min(2 * open.triedAt, open.triedAt ** 2 / 100_000));
    if (isWorthTrying) addQuoted(entries, text, open?.first ?? first, isLast);
    else if (open) open.text = text;
    if (open) checkRowSize(open.text, origin.file, open.first, true);
    return entries;
  }

  return (lines: string[], first: number, isLast: boolean): Entry[] => {
    // What follows the last line's end is no line.
    const entries = readLines(isLast && lines.at(-1) === "" ? lines.slice(0, -1) : lines, first, isLast);
    if (isLast) dump.end();
    return entries;
  };
}
