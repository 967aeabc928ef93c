import { convert } from "../bind/convert.ts";
import { type FileArgument, FromFile, Ready, Refusal, refusalAmong, Word } from "../bind/given.ts";
import { BadJson, parseJson } from "../bind/json.ts";
import { isBody } from "../bind/kinds/union.ts";
import { topPlace } from "../bind/place.ts";
import type { RawRow } from "../bind/rows.ts";
import { bytesAs } from "../model/encoding.ts";
import { UsageError } from "../model/errors.ts";
import type { FileOptions, InputFormat } from "../model/options.ts";
import { acceptsText, isClass, listOf, membersOf, type Shape, type ShapeOf, withoutNull } from "../model/shape.ts";
import { fileArgument } from "./blob.ts";
import { decodeAll } from "./decode.ts";
import { elementReader } from "./elements.ts";
import { badFile, type InputFile, openFile, readBytes } from "./file.ts";
import { type Entry, type FileOrigin, originOf } from "./parser.ts";
import { formatByName, isTable, readRows, sniff } from "./reader.ts";
import { streamArgument } from "./stream.ts";
import { unpack } from "./unpack.ts";

/** Every overload wants a file's content, and a pipe has it only once. */
const pipes = new Map<string, { source: InputFile; bytes?: Promise<Buffer> }>();

function sourceAt(path: string) {
  const entry = pipes.get(path) ?? { source: openFile(path, "a value") };
  if (entry.source.size === undefined) pipes.set(path, entry);
  const { source } = entry;
  const bytes = () => (entry.bytes ??= readBytes(source));
  async function unpacked() {
    const { chunks, isZip, isGzip } = await unpack([await bytes()], source.name);
    return { content: isGzip ? await readBytes(source, chunks) : await bytes(), isZip };
  }
  return { source, bytes, unpacked };
}

/** Gives each `--name:file` its content. What is wrong with one is kept, to be reported with all else that is wrong. */
export async function readFileArguments(files: FileArgument[], options: FileOptions): Promise<void> {
  for (const file of files) {
    try {
      file.content = await contentOf(file, options);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      file.content = new Refusal(error.problems);
    }
  }
}

async function contentOf({ path, name, shape }: FileArgument, options: FileOptions): Promise<unknown> {
  const stated = options.inputFormat;
  const format = stated ?? formatByName(path);
  const { source, bytes, unpacked } = sourceAt(path);
  const main =
    acceptsText(shape) && !membersOf(shape).some(({ kind }) => kind === "blob") ? shape : preferred(withoutNull(shape));
  if (main.kind === "stream") {
    // A stream of strings wants the file's lines, whatever they hold.
    const streamed = main.element.kind === "string" && format !== "xlsx" ? (stated ?? "lines") : format;
    return new Ready(await streamArgument(source, name, main, streamed, options));
  }
  if (main.kind === "bytes") return new Ready(bytesAs(await bytes(), main.as));
  if (main.kind === "payload" && main.as === "body") return new Ready(await bytes());
  if (main.kind === "blob") return new Ready(fileArgument(source.name, await bytes(), name));
  if (main.kind === "list" && main.element.kind === "blob") {
    const files = [fileArgument(source.name, await bytes(), name)];
    return new Ready(main.as === "set" ? new Set(files) : files);
  }

  const origin = originOf(source.name, options);
  const { content, isZip } = await unpacked();
  const list = main.kind === "any" && (isZip || isTable(format) || format === "jsonl") ? listOf(main) : main;
  if (list.kind === "list") return listFrom(content, name, list, isZip ? "xlsx" : format, origin, options);

  const text = decodeAll(content, source.name, options.encoding);
  const asText = text.replace(/(\r\n|\n|\r)$/, "");
  if (main.kind === "string" || main.kind === "payload" || (main.kind === "union" && isBody(main)))
    return new Ready(asText);
  const word = new Word(text.trim());
  if (acceptsText(shape)) {
    const value = convert(format === "json" ? jsonIn(text, origin) : word, shape, topPlace(`<${name}>`, origin));
    return value instanceof Refusal
      ? value
      : new Ready(typeof value === "string" && format !== "json" ? asText : value);
  }
  const isStructure = membersOf(main).every((one) => one.kind === "map" || (one.kind === "object" && !isClass(one)));
  if (isStructure && options.column) {
    const value = elementReader(name, shape, origin).elementOf({ kind: "value", value: jsonIn(text, origin), origin });
    return value instanceof Refusal ? value : new Ready(value);
  }
  if (isStructure || format === "json") return new FromFile(jsonIn(text, origin), origin);
  // `--json` writes a date or a bigint within quotes.
  const quoted = /^".*"$/.test(word.text) ? parseJson(word.text) : undefined;
  return new FromFile(typeof quoted === "string" ? quoted : word, origin);
}

/** In `Buffer | Readable` or `number | number[]`, the member that is made for a file's content. */
function preferred(shape: Shape): Shape {
  const members = membersOf(shape);
  const byKind = (kind: Shape["kind"]) => members.find((member) => member.kind === kind);
  return (
    byKind("stream") ??
    byKind("bytes") ??
    byKind("blob") ??
    byKind("payload") ??
    (byKind("object") ? undefined : byKind("list")) ??
    shape
  );
}

function jsonIn(text: string, { file }: FileOrigin): unknown {
  const json = parseJson(text);
  if (json instanceof BadJson)
    throw badFile(
      file,
      undefined,
      text.trim() === "" ? "it is empty, but should hold JSON" : `invalid JSON: ${json.reason}`,
    );
  return json;
}

async function listFrom(
  bytes: Buffer,
  name: string,
  list: ShapeOf<"list">,
  given: InputFormat | undefined,
  origin: FileOrigin,
  options: FileOptions,
) {
  const { judge, elementOf } = elementReader(name, list.element, origin);
  const convertAll = (entries: Entry[]) => {
    const elements = entries.map(elementOf);
    // The last row may have settled how the first is read.
    const settled = origin.conventions.hasLearned ? entries.map(elementOf) : elements;
    return refusalAmong(settled) ?? new Ready(list.as === "set" ? new Set(settled) : settled);
  };
  const read = async (format: InputFormat): Promise<Ready | Refusal> => {
    const hadEscapes = origin.conventions.hasEscapes;
    const entries: Entry[][] = [];
    for await (const some of readRows([bytes], {
      format,
      origin,
      judge,
      options,
      keepsSpaces: acceptsText(list.element),
    }))
      entries.push(some);
    // The last row may have shown that the first has escapes.
    return origin.conventions.hasEscapes === hadEscapes ? convertAll(entries.flat()) : read(format);
  };
  if (given !== undefined && given !== "json") return read(given);

  const text = decodeAll(bytes, origin.file, options.encoding);
  const trimmed = text.trim();
  const json = given === "json" ? jsonIn(text, origin) : /^[[/]/.test(trimmed) ? parseJson(text) : undefined;
  if (Array.isArray(json) && options.column) return convertAll(json.map((value) => ({ kind: "value", value, origin })));
  if (given === "json" || Array.isArray(json)) {
    const whole = new FromFile(json, origin);
    // One line such as [1,2] may also be JSON Lines with a single element.
    const isOneElement =
      given === undefined &&
      !trimmed.includes("\n") &&
      membersOf(list.element).some(({ kind }) => kind === "list" || kind === "tuple");
    const single =
      isOneElement && convert(whole, list, topPlace(name)) instanceof Refusal ? await read("jsonl") : undefined;
    return single instanceof Ready ? single : whole;
  }
  const lines = trimmed.split(/\s*[\r\n]\s*/);
  if (json instanceof BadJson && sniff(lines[0] ?? "") === "json") jsonIn(text, origin);
  if (
    list.element.kind === "object" &&
    (list.element.makes?.as === "data" ? list.element.instance?.kind !== "value" : !list.element.instance) &&
    /^[^{[/].*[,;\t]/.test(lines[0] ?? "")
  ) {
    throw badFile(origin.file, undefined, "it looks like a table, not JSON. To read it as one, add --input-format csv");
  }
  const isQuoted = (line: string) => line.startsWith('"') && typeof parseJson(line, "json") === "string";
  return read(lines.every(isQuoted) ? "jsonl" : "lines");
}

/** The whole of `--args`. */
export async function readArguments(path: string, options: FileOptions): Promise<RawRow> {
  const { source, unpacked } = sourceAt(path);
  const origin = { ...originOf(source.name, options), trusted: true };
  const value = jsonIn(decodeAll((await unpacked()).content, source.name, options.encoding), origin);
  if (typeof value !== "object" || value === null) {
    throw badFile(source.name, undefined, "--args needs a JSON list (by position) or object (by name)");
  }
  return { kind: "args", value, origin };
}
