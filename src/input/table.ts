import { CsvError, parse } from "csv-parse/sync";
import { whereIs } from "../bind/given.ts";
import { ROW_LIMIT } from "../model/limits.ts";
import { count } from "../output/text.ts";
import { countLines } from "./decode.ts";
import { badFile } from "./file.ts";
import { findHeader, type Header, type HeaderJudge } from "./header.ts";
import { atLine, checkRowSize, type Entry, type FileOrigin, lineParser, type Parser } from "./parser.ts";
import { warn } from "./warnings.ts";

/** Reads CSV or TSV as people save it. `usual` is the delimiter to try first. */
export function tableParser(origin: FileOrigin, usual: "," | "\t", judge: HeaderJudge): Parser {
  const above: string[] = [];
  let readBody: ReturnType<typeof bodyReader> | undefined;

  return lineParser(origin.file, (lines, first, isLast) => {
    if (readBody) return readBody(lines, first, isLast);
    for (const line of lines) above.push(line);
    const header = findHeader(above, isLast, origin.file, usual, judge);
    if (!header) return [];
    if (header.isGuess)
      warn(`${origin.file}: took line ${header.lines} as the header, and what is above it as a title`);
    origin.conventions.pointByDefault = header.delimiter !== ";";
    readBody = bodyReader(origin, header);
    return readBody(above.splice(0).slice(header.lines), header.lines + 1, isLast);
  });
}

function bodyReader(origin: FileOrigin, { names, delimiter, isPadded }: Header) {
  /** The lines of a row whose quoted cell is still open. */
  let open: { text: string; first: number; triedAt: number } | undefined;

  function addRow(entries: Entry[], cells: string[], line: number): void {
    if (cells.every((cell) => cell.trim() === "")) return;
    // Files that were joined end to end repeat their header.
    if (names.length > 1 && names.every((name, index) => cells[index]?.trim() === name)) return;
    const at = atLine(origin, line);
    if (cells.length <= names.length || cells.slice(names.length).every((cell) => cell.trim() === "")) {
      entries.push({ kind: "cells", header: names, cells, origin: at });
      return;
    }
    const message = `the row has ${count(cells.length, "cell")}, but the header has ${names.length}. A cell that holds ${JSON.stringify(delimiter)} needs quotes`;
    entries.push({ kind: "bad", origin: at, problem: { kind: "other", message, where: whereIs(at) } });
  }

  /** Parses the whole rows in `text`, and keeps an unfinished last one. */
  function addQuoted(entries: Entry[], text: string, first: number, isLast: boolean, relax_quotes = false): void {
    const before = entries.length;
    let line = first;
    const on_record = (cells: string[]) => {
      addRow(entries, cells, line);
      line += 1 + cells.reduce((sum, cell) => sum + countLines(cell), 0);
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
      });
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      if (error.code === "INVALID_OPENING_QUOTE" && !relax_quotes) {
        // A quote within an unquoted cell, as in 5" disk, is only text.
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

  return (lines: string[], first: number, isLast: boolean): Entry[] => {
    const entries: Entry[] = [];
    const hasQuote = lines.some((line) => line.includes('"'));
    if (!open && !hasQuote) {
      // Without quotes a row is its line, and splitting it is several times faster than parsing it.
      for (const [index, line] of lines.entries()) {
        const cells = line.split(delimiter);
        addRow(entries, isPadded ? cells.map((cell) => cell.trim()) : cells, first + index);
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
  };
}
