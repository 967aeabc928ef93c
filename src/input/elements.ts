import { judgeHeader } from "../bind/binder.ts";
import { convert } from "../bind/convert.ts";
import { emptyDraft } from "../bind/draft.ts";
import { Refusal, Word } from "../bind/given.ts";
import { overloadChooser } from "../bind/overloads.ts";
import { topPlace } from "../bind/place.ts";
import { entryShape } from "../bind/slots.ts";
import type { Signature } from "../model/catalog.ts";
import { loosely } from "../model/names.ts";
import { acceptsText, membersOf, type Shape } from "../model/shape.ts";
import type { HeaderJudge } from "./header.ts";
import { atLine, type Entry, type FileOrigin } from "./parser.ts";
import { warnSkipped } from "./warnings.ts";

/** Makes the elements of a list or a stream out of rows. A table's row is read as a call with one parameter is. */
export function elementReader(name: string, shape: Shape, origin: FileOrigin) {
  const parameters = [{ name, shape, optional: false, rest: false }];
  const signature: Signature = { parameters, returns: "", returnsNothing: false, description: "", examples: [] };
  const draft = emptyDraft(signature, () => name);
  const bindRecord = overloadChooser([draft]);
  const isRecord = membersOf(shape).some(({ kind }) => kind === "object") || entryShape(shape) !== undefined;

  /** Plain values come from the column named like the list, or from the only column, unless its heading is a value too. */
  function columnIn(header: string[]): number {
    const named = header.findIndex(
      (heading) => [heading, `${heading}s`].some((form) => loosely(name).endsWith(loosely(form))) && heading !== "",
    );
    if (named >= 0 || header.length !== 1 || acceptsText(shape)) return named;
    return convert(new Word(header[0] as string, "cell"), shape, topPlace(name, origin)) instanceof Refusal ? 0 : -1;
  }

  const judge: HeaderJudge = (header, line) => {
    if (isRecord) return judgeHeader(draft, header, atLine(origin, line));
    const isFound =
      columnIn(header) >= 0 && (line === 1 || header.length > 1 || loosely(name).includes(loosely(header[0] ?? "")));
    return {
      declared: Number(isFound),
      isOpen: false,
      problems: isFound ? [] : [{ kind: "missing", at: name, expected: shape }],
    };
  };

  function elementOf(entry: Entry): unknown {
    if (entry.kind === "bad") return new Refusal([entry.problem]);
    if (entry.kind !== "cells") return convert(entry.value, shape, topPlace(name, entry.origin));
    const row = isRecord ? entry : { ...entry, header: [name], cells: [entry.cells[columnIn(entry.header)] ?? ""] };
    const bound = bindRecord(row);
    if (bound instanceof Refusal) return bound;
    for (const skipped of bound.skipped ?? []) warnSkipped(skipped, row);
    return bound.args[0];
  }

  return { judge, elementOf };
}
