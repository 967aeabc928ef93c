import { types } from "node:util";
import { RunError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import { memberOf, messageOf } from "../../model/values.ts";
import { warn } from "../errors/warnings.ts";
import { wantsColour, writeOut } from "../streams/streams.ts";
import { safe } from "../text.ts";
import { asLine, bareText } from "./bare-text.ts";
import { shortenings } from "./cycles.ts";
import { bytesOf, toJson } from "./to-json.ts";
import type { WebResponse } from "./web.ts";

/** Produced item by item: a generator, an iterator, an async iterable or a stream. */
export type Sequence = Iterable<unknown> | AsyncIterable<unknown>;

/** Reads a sequence into the renderer's `items`, and gives what that ends with. */
type Read = (sequence: Sequence) => Promise<unknown>;

/** What becomes of a result between the function and the verdict, in the thread that made it. */
export interface Renderer {
  /** These three take a result as it is read, and give what is left to print. */
  items(sequence: Sequence): { add(item: unknown): void; end(): unknown };
  response(response: WebResponse, read: Read): Promise<unknown>;
  blob(blob: Blob, read: Read): Promise<unknown>;
  /** The output for a value. It may throw. */
  render(value: unknown): unknown;
}

/** Prints the results of single calls in one of the output formats. */
export interface Printer {
  result(value: unknown): void;
  /** One item of a generator or a stream. `source` is the sequence that it came from. */
  item(value: unknown, source: unknown): void;
  end(): void;
}

export async function createPrinter({ json, format }: Options): Promise<Printer> {
  if (format) {
    const { recordsOf } = await import("./tabulate.ts");
    const rows = (await import("./record-writer.ts")).createRowWriter(format, writeOut);
    const print = (value: unknown) => rows.write(written(() => recordsOf(value)));
    return { result: print, item: (value) => print(value === undefined ? [] : [value]), end: rows.end };
  }
  if (!json) {
    // Asked only of a result that has colours, since knowing a terminal takes Node longer than the rest of a warm call.
    const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
    const paint = (text: string) => (wantsColour(1, { FORCE_COLOR, NO_COLOR, TERM }) ? colourJson(text) : text);
    return { result: (value) => printResult(value, paint), item: printItem, end() {} };
  }
  const print = (value: unknown) => writeOut(`${written(() => toJson(value))}\n`);
  return { result: print, item: print, end() {} };
}

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(:)?|-?\d[\d.e+-]*|true|false|null/g;

/** Keys are cyan, strings green, null dim and the rest yellow. */
const colourJson = (json: string) =>
  safe(json).replace(TOKEN, (token, colon) => {
    if (colon) return `\x1b[36m${token.slice(0, -1)}\x1b[39m:`;
    return token === "null" ? "\x1b[2mnull\x1b[22m" : `\x1b[${token.startsWith('"') ? 32 : 33}m${token}\x1b[39m`;
  });

const SHORTENED =
  'the result has objects that refer to each other in cycles, so each is printed once, and its repeats as "[Circular]". For other output, return only the fields that you need';

/** A getter or a `toJSON` may throw, and a result may be too deep or too long for a string. */
export function written<Text>(format: () => Text, onWarning: (message: string) => void = warn): Text {
  try {
    const before = shortenings();
    const text = format();
    if (shortenings() > before) onWarning(SHORTENED);
    return text;
  } catch (error) {
    throw new RunError(`the result could not be written: ${messageOf(error)}`);
  }
}

/** Lines go out in pieces of this many, so that no list is too long for a string. */
const LINES_PER_WRITE = 10_000;

function printResult(value: unknown, paint: (json: string) => string): void {
  if (value === undefined) return;
  const bare = bareText(value);
  const whole = bare === undefined ? bytesOf(value) : asLine(bare);
  if (whole !== undefined) {
    writeOut(whole);
    return;
  }

  const lines = Array.isArray(value) || types.isSet(value) ? Array.from(value, bareText) : undefined;
  if (lines?.every((line) => line !== undefined)) {
    for (let start = 0; start < lines.length; start += LINES_PER_WRITE) {
      writeOut(
        lines
          .slice(start, start + LINES_PER_WRITE)
          .map(asLine)
          .join(""),
      );
    }
    return;
  }
  writeOut(`${paint(written(() => toJson(value, 2)))}\n`);
}

function printItem(value: unknown, source: unknown): void {
  if (value === undefined) return;
  // A text stream's chunks break anywhere, so they are no more lines than its bytes would be.
  const isChunk = typeof value === "string" && memberOf(source, "readableObjectMode") === false;
  writeOut(isChunk ? value : (bytesOf(value) ?? asLine(bareText(value) ?? written(() => toJson(value)))));
}
