import { extname } from "node:path";
import { Word } from "../bind/given.ts";
import { BadJson, JsonScanner, parseJson, parseObjects } from "../bind/json.ts";
import type { FileOptions, InputFormat } from "../model/options.ts";
import { ROW_LIMIT } from "../model/size-limits.ts";
import { warn } from "../output/errors/warnings.ts";
import { createDecoder } from "./decode.ts";
import { badFile } from "./file.ts";
import type { HeaderJudge } from "./header.ts";
import type { HeldChunks } from "./held-file.ts";
import { jsonListParser, jsonRow } from "./json-rows.ts";
import { lineEndUnifier } from "./line-ends.ts";
import { atLine, type Entry, type FileOrigin, lineParser, type Parser } from "./parser.ts";
import { type Chunks, unpack } from "./unpack.ts";

const EXTENSIONS = new Map<string, InputFormat>([
  [".jsonl", "jsonl"],
  [".ndjson", "jsonl"],
  [".json", "json"],
  [".json5", "json"],
  [".csv", "csv"],
  [".tsv", "tsv"],
  [".tab", "tsv"],
  [".xlsx", "xlsx"],
  [".xlsm", "xlsx"],
]);

/** Rows are handed on a few hundred at a time, so that they are garbage before the collector has to move them. */
const SLICE = 4 * 1024;

export const formatByName = (path: string): InputFormat | undefined =>
  EXTENSIONS.get(extname(path.replace(/\.gz$/i, "")).toLowerCase());

export const isTable = (format: InputFormat | undefined) =>
  format === "csv" || format === "tsv" || format === "copy" || format === "xlsx";

interface Reading {
  /** Needed for a table. */
  judge?: HeaderJudge;
  /** Whether a line may become text, where a space at its end is worth a warning. */
  keepsSpaces?: boolean;
  /** Without one, the first line decides. */
  format: InputFormat | undefined;
  origin: FileOrigin;
  options?: FileOptions;
}

/** The one reader of rows: bytes in any encoding and format, to rows, a few at a time. */
export async function* readRows(raw: Chunks | HeldChunks, reading: Reading): AsyncGenerator<Entry[]> {
  for await (const entries of entriesOf(raw, reading)) {
    // A small file, or a workbook, has been read whole long before its last row's turn.
    if ("check" in raw) raw.check();
    yield entries;
  }
}

async function* entriesOf(raw: Chunks, reading: Reading): AsyncGenerator<Entry[]> {
  const { format, origin, judge, options = {} } = reading;
  origin.conventions.hasStatedNull = options.null !== undefined || format === "copy";
  const decoder = createDecoder(origin.file, options.encoding);
  const { chunks, isZip } = await unpack(raw, origin.file);
  if (isZip && judge) {
    const { workbookRows } = await import("./workbook/workbook-rows.ts");
    return yield* workbookRows(chunks, origin, judge, options);
  }
  if (format === "xlsx") {
    const why = "it is no .xlsx workbook, or is damaged or has a password. If it is text, name its --input-format";
    throw badFile(origin.file, undefined, why);
  }
  if (options.sheet !== undefined) warn(`${origin.file} is no workbook, so --sheet doesn't apply to it`);
  // A table tells its own line ends from those within its cells.
  const unify = isTable(format) ? (text: string) => text : lineEndUnifier();
  const parser = isTable(format)
    ? (await import("./table-parser.ts")).tableParser(origin, format, judge as HeaderJudge, options.null)
    : format
      ? plainParser(format, reading)
      : sniffingParser(reading);
  const push = (text: string) => {
    if (text.includes("\0"))
      throw badFile(
        origin.file,
        undefined,
        "it holds a NUL character, so it is not text, or is in an unknown encoding",
      );
    return parser.push(unify(text));
  };
  for await (const chunk of chunks) {
    const text = decoder.push(chunk);
    for (let start = 0; start < text.length; start += SLICE) yield push(text.slice(start, start + SLICE));
  }
  yield [...push(decoder.end()), ...parser.end()];
}

function plainParser(format: "json" | "jsonl" | "lines", { origin, keepsSpaces }: Reading): Parser {
  if (format === "json") return jsonListParser(origin);
  return lineParser(origin.file, (lines, first) => {
    const objects = format === "jsonl" && parseObjects(lines);
    if (objects)
      return objects.map((value, index) => ({ kind: "value", value, origin: atLine(origin, first + index) }));
    const entries: Entry[] = [];
    for (let index = 0; index < lines.length; index++) {
      const text = lines[index] as string;
      if (text.trim() === "") continue;
      const line = first + index;
      if (keepsSpaces && format === "lines" && /[ \t]/.test(text.at(-1) as string)) {
        warn(`${origin.file}: a line ends in a space, which is kept as part of its text`);
      }
      entries.push(
        format === "jsonl"
          ? jsonRow(text, origin, line)
          : { kind: "value", value: new Word(text, "line"), origin: atLine(origin, line) },
      );
    }
    return entries;
  });
}

function sniffingParser(reading: Reading): Parser {
  let parser: Parser | undefined;
  let held = "";
  const decide = () => {
    parser = plainParser(sniff(held.trimStart().split("\n", 1)[0] ?? ""), reading);
    return parser.push(held);
  };
  return {
    push(text) {
      if (parser) return parser.push(text);
      held += text;
      return held.length > ROW_LIMIT || (text.includes("\n") && held.trimStart().includes("\n")) ? decide() : [];
    },
    end: () => [...(parser ? [] : decide()), ...(parser as Parser).end()],
  };
}

/** A whole JSON list or object means JSON Lines, the start of a list means JSON, and anything else is plain lines. */
export function sniff(firstLine: string): "json" | "jsonl" | "lines" {
  if (!/^[[{]/.test(firstLine)) return "lines";
  if (!(parseJson(firstLine) instanceof BadJson) || /^\{\s*("|$)/.test(firstLine)) return "jsonl";
  const scanner = new JsonScanner();
  for (const character of firstLine) scanner.step(character);
  return /^\[\s*($|["'[{\d/-]|true|false|null)/.test(firstLine) && scanner.depth > 0 ? "json" : "lines";
}
