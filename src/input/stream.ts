import { Readable } from "node:stream";
import { Conventions } from "../bind/conventions.ts";
import { Refusal } from "../bind/given.ts";
import { classesWithin, type Need, Placeholder } from "../model/call.ts";
import { bytesAs } from "../model/encoding.ts";
import { BadInput, UsageError } from "../model/errors.ts";
import type { InputFormat } from "../model/options.ts";
import { containsKind, type ShapeOf } from "../model/shape.ts";
import { describeProblem } from "../output/problems.ts";
import { elementReader } from "./elements.ts";
import type { InputFile } from "./file.ts";
import { withLookahead } from "./lookahead.ts";
import { readRows } from "./reader.ts";

/** Stands for a stream that is opened at each call, and read only as fast as the function takes from it. */
export function streamArgument(
  source: InputFile,
  name: string,
  shape: ShapeOf<"stream">,
  format: InputFormat | undefined,
): Placeholder {
  const need: Need & { kind: "stream" } = {
    kind: "stream",
    label: source.name,
    classes: classesWithin(shape.element),
    once: source.size === undefined,
    open() {
      if (shape.as === "iterable") return recordingFailure(elementsOf(source, name, shape, format));
      return shape.as === "web" ? Readable.toWeb(source.stream()) : source.stream();
    },
    close: source.close,
    digest: source.digest,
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

async function* elementsOf(
  source: InputFile,
  name: string,
  { element }: ShapeOf<"stream">,
  format: InputFormat | undefined,
) {
  if (element.kind === "bytes") {
    for await (const chunk of source.chunks()) yield [bytesAs(chunk, element.as)];
    return;
  }
  const origin = { file: source.name, conventions: new Conventions(source.size === undefined) };
  const { judge, elementOf } = elementReader(name, element, origin);
  const rows = () => readRows(source.chunks(), { format, origin, judge });

  const mayBeAmbiguous = containsKind([element], "date") || format === "csv" || format === "tsv";
  if (source.size !== undefined && mayBeAmbiguous) for await (const entries of rows()) entries.forEach(elementOf);
  const lookahead = withLookahead(elementOf);
  for await (const entries of rows()) yield lookahead.push(entries).map(([, result]) => result);
  yield lookahead.end().map(([, result]) => result);
}
