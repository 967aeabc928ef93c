import { CsvError, parse } from "csv-parse/sync";
import { ROW_LIMIT } from "../model/size-limits.ts";
import { countLines } from "./decode.ts";
import { dumpRules } from "./dump.ts";
import { dumpJoiner } from "./dump-lines.ts";
import { badFile } from "./file.ts";
import { findHeader, type Header, type HeaderJudge } from "./header.ts";
import { type LineEnds, lineEnds, lineEndUnifier } from "./line-ends.ts";
import { checkRowSize, type Entry, type FileOrigin, lineParser, type Parser } from "./parser.ts";
import { withoutReportLines } from "./report-lines.ts";
import { rowAdder, withoutEscapedReturns } from "./table-rows.ts";

type Format = "csv" | "tsv" | "copy";

/** Reads CSV or TSV as people save it and as databases write it. */
export function tableParser(origin: FileOrigin, format: Format, judge: HeaderJudge, nullText?: string): Parser {
  const usual = format === "csv" ? "," : "\t";
  const above: string[] = [];
  let readBody: ReturnType<typeof bodyReader> | undefined;

  const ends = lineEnds();
  const unify = lineEndUnifier();
  let nextLine = 1;

  const parser = lineParser(origin.file, (lines, first, isLast) => {
    nextLine = first + lines.length;
    // A wide table's line comes in many pieces.
    if (lines.length === 0) return [];
    if (readBody) return readBody(lines, first, isLast);
    for (const line of lines) above.push(line);
    const header = findHeader(above, isLast, origin.file, usual, judge);
    if (!header) return [];
    origin.conventions.pointByDefault = header.delimiter !== ";";
    ends.noticeHeader(header.lines);
    readBody = bodyReader(origin, header, format, nullText, ends);
    return readBody(above.splice(0).slice(header.lines), header.lines + 1, isLast);
  });
  return {
    push(text) {
      ends.notice(text, nextLine);
      return parser.push(unify(text));
    },
    end: parser.end,
  };
}

function bodyReader(origin: FileOrigin, header: Header, format: Format, nullText: string | undefined, ends: LineEnds) {
  const { names, delimiter, isPadded } = header;
  const isTabbed = delimiter === "\t" || (format === "tsv" && names.length === 1);
  const advice = `A cell that holds ${JSON.stringify(delimiter)} needs quotes`;
  const { add: addRow, end: endRows } = withoutReportLines(rowAdder(origin, header, advice), origin.file, header);
  const dump = dumpRules(origin, format === "copy" ? format : isTabbed ? "tsv" : "csv", nullText);
  const joiner = isTabbed || format === "copy" ? dumpJoiner(dump, names.length, ends) : undefined;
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
    const on_record = (parsed: string[]) => {
      const breaks = parsed.reduce((sum, cell) => sum + countLines(cell), 0);
      if (breaks > 0 && isTabbed) refuseSwallowing(parsed, line, text);
      const cells = breaks > 0 ? ends.restore(parsed, line, line + breaks).map(withoutEscapedReturns) : parsed;
      const isBare = cells.length === 1 && cells[0]?.[0] === "(" && !text.includes(`"${cells[0]}"`);
      addRow(entries, cells, line, hasMarks ? dump.marksOf(cells, quoted) : undefined, isBare);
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
        addRow(entries, cells, first + index, hasMarks ? dump.marksOf(cells) : undefined, format !== "copy");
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
    const whole = isLast && lines.at(-1) === "" ? lines.slice(0, -1) : lines;
    const runs = joiner?.runsOf(whole, first, isLast, () => open !== undefined) ?? [{ lines: whole, first, isLast }];
    let entries: Entry[] = [];
    for (const run of runs) entries = entries.concat(readLines(run.lines, run.first, run.isLast));
    ends.forgetBefore(open?.first ?? first + lines.length - 1);
    if (isLast) {
      dump.end();
      endRows();
    }
    return entries;
  };
}
