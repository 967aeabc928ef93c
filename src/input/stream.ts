import { Readable } from "node:stream";
import { Refusal } from "../bind/given.ts";
import { classesWithin, Placeholder } from "../model/call.ts";
import { bytesAs } from "../model/encoding.ts";
import { BadInput, UsageError } from "../model/errors.ts";
import type { NeedOf } from "../model/needs.ts";
import type { FileOptions, InputFormat } from "../model/options.ts";
import { containsKind, type ShapeOf } from "../model/shape.ts";
import { describeProblem } from "../output/errors/problems.ts";
import { encodingNamed } from "./code-pages.ts";
import { elementReader } from "./elements.ts";
import type { InputFile } from "./file.ts";
import { withLookahead } from "./lookahead.ts";
import { originOf } from "./parser.ts";
import { isTable, readRows } from "./reader.ts";
import { unpack } from "./unpack.ts";

/** Stands for a stream that is opened at each call, and read only as fast as the function takes from it. */
export async function streamArgument(
  source: InputFile,
  name: string,
  shape: ShapeOf<"stream">,
  format: InputFormat | undefined,
  options: FileOptions,
): Promise<Placeholder> {
  if (shape.as === "iterable" && shape.element.kind !== "bytes")
    await refuseDamage(source, name, shape, format, options);
  const need: NeedOf<"stream"> = {
    kind: "stream",
    label: source.name,
    classes: classesWithin(shape.element),
    once: source.size === undefined,
    open() {
      if (shape.as === "iterable") return recordingFailure(elementsOf(source, name, shape, format, options));
      return shape.as === "web" ? Readable.toWeb(source.stream()) : source.stream();
    },
    close: source.close,
    digest: source.digest && (() => `${source.digest?.()}${shape.as === "iterable" ? readingKey(options) : ""}`),
  };

  async function* recordingFailure(chunks: AsyncIterable<unknown[]>) {
    try {
      for await (const elements of chunks) {
        for (const element of elements) {
          if (element instanceof Refusal) throw new UsageError(element.problems);
          yield element;
        }
      }
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      need.failure = new BadInput(error.problems.map(describeProblem).join("\n"));
      throw need.failure;
    }
  }
  return new Placeholder(need);
}

/** Another sheet of the same file is another call to the journal. Empty where no such option is given. */
function readingKey({ sheet, encoding, null: nullText, column }: FileOptions): string {
  const stated = [sheet, encoding, nullText, column];
  return stated.every((option) => option === undefined) ? "" : JSON.stringify(stated);
}

/** Damage in an archive may show only at its end, when the function has been given most of it. */
async function refuseDamage(
  source: InputFile,
  name: string,
  { element }: ShapeOf<"stream">,
  format: InputFormat | undefined,
  options: FileOptions,
): Promise<void> {
  if (options.encoding !== undefined) encodingNamed(options.encoding);
  if (source.size === undefined) return;
  const { chunks, isGzip, isZip } = await unpack(source.chunks(), source.name);
  if (!isZip && format !== "xlsx") {
    for await (const _ of chunks) if (!isGzip) break;
    return;
  }
  const origin = originOf(source.name, options);
  const { judge } = elementReader(name, element, origin);
  // A sheet is verified whole before its first rows come.
  for await (const _ of readRows(chunks, { format, origin, judge, options })) break;
}

async function* elementsOf(
  source: InputFile,
  name: string,
  { element }: ShapeOf<"stream">,
  format: InputFormat | undefined,
  options: FileOptions,
) {
  if (element.kind === "bytes") {
    for await (const chunk of source.chunks()) yield [bytesAs(chunk, element.as)];
    return;
  }
  const origin = originOf(source.name, options, source.size === undefined);
  const { judge, elementOf } = elementReader(name, element, origin);
  const rows = () => readRows(source.chunks(), { format, origin, judge, options });

  const mayBeAmbiguous = containsKind([element], "date") || isTable(format);
  if (source.size !== undefined && mayBeAmbiguous) for await (const entries of rows()) entries.forEach(elementOf);
  const lookahead = withLookahead(elementOf);
  for await (const entries of rows()) yield lookahead.push(entries).map(([, result]) => result);
  yield lookahead.end().map(([, result]) => result);
}
