import { judgeHeader } from "../bind/binder.ts";
import { type Cells, fromCell } from "../bind/cells.ts";
import { positionOf, repeatedHeading } from "../bind/columns.ts";
import { convert } from "../bind/convert.ts";
import { emptyDraft } from "../bind/draft.ts";
import { Refusal, Word, whereIs } from "../bind/given.ts";
import { overloadChooser } from "../bind/overloads.ts";
import { topPlace } from "../bind/place.ts";
import { entryShape } from "../bind/slots.ts";
import { signatureOf } from "../model/catalog.ts";
import { loosely } from "../model/names.ts";
import { acceptsText, membersOf, type Shape } from "../model/shape.ts";
import { isPlainObject } from "../model/values.ts";
import { warnSkipped } from "../output/errors/warnings.ts";
import type { HeaderJudge } from "./header.ts";
import { atLine, type Entry, type FileOrigin } from "./parser.ts";

/** Makes the elements of a list or a stream out of rows. A table's row is read as a call with one parameter is. */
export function elementReader(name: string, shape: Shape, origin: FileOrigin) {
  const parameters = [{ name, shape, optional: false, rest: false }];
  const draft = emptyDraft(signatureOf(parameters), () => name);
  const bindRecord = overloadChooser([draft]);
  const isRecord = membersOf(shape).some(({ kind }) => kind === "object") || entryShape(shape) !== undefined;
  const { columns } = origin.conventions;
  const stated = columns.find((column) =>
    [column.name, `${column.name}s`].some((form) => loosely(name).endsWith(loosely(form))),
  );

  /** Plain values come from the column named like the list, or from the only column, unless its heading is a value too. */
  function columnIn(header: string[]): number {
    if (stated) return positionOf(stated.header, header);
    const exact = header.findIndex((heading) => heading === name || `${heading}s` === name);
    if (exact >= 0) return exact;
    const named = header.findIndex(
      (heading) => [heading, `${heading}s`].some((form) => loosely(name).endsWith(loosely(form))) && heading !== "",
    );
    if (named >= 0 || header.length !== 1 || acceptsText(shape)) return named;
    // That is several headings, read with the wrong separator.
    if (/[,;\t|]\S/.test(header[0] as string)) return -1;
    return convert(new Word(header[0] as string, "cell"), shape, topPlace(name, origin)) instanceof Refusal ? 0 : -1;
  }

  const judge: HeaderJudge = (header, line) => {
    if (isRecord) return judgeHeader(draft, header, atLine(origin, line));
    const position = columnIn(header);
    const heading = header[position];
    if (heading !== undefined && header.lastIndexOf(heading) > position)
      return {
        declared: 2,
        isOpen: false,
        problems: [{ ...repeatedHeading(heading), where: whereIs(atLine(origin, line)) }],
      };
    const isFound =
      position >= 0 &&
      (line === 1 || stated !== undefined || header.length > 1 || loosely(name).includes(loosely(header[0] ?? "")));
    return {
      declared: Number(isFound),
      isOpen: false,
      problems: isFound ? [] : [{ kind: "missing", at: name, expected: shape }],
    };
  };

  const slot = { index: 0, path: [], name, shape, optional: false };

  let known: { header: string[]; position: number } | undefined;

  function plainElement(row: Cells): unknown {
    if (known?.header !== row.header) known = { header: row.header, position: columnIn(row.header) };
    const { position } = known;
    const input = fromCell(position in row.cells ? row : { ...row, cells: row.header.map(() => "") }, position, slot);
    if (input !== undefined) return convert(input, shape, topPlace(name, row.origin));
    return new Refusal([{ kind: "missing", at: name, expected: shape, where: whereIs(row.origin) }]);
  }

  function elementOf(entry: Entry): unknown {
    if (entry.kind === "bad") return new Refusal([entry.problem]);
    const isRenamed = isRecord && columns.length > 0 && entry.kind === "value" && isPlainObject(entry.value);
    if (entry.kind !== "cells" && !isRenamed) return convert(entry.value, shape, topPlace(name, entry.origin));
    if (entry.kind === "cells" && !isRecord) return plainElement(entry);
    const bound = bindRecord(entry);
    if (bound instanceof Refusal) return bound;
    for (const skipped of bound.skipped ?? []) warnSkipped(skipped, entry);
    return bound.args[0];
  }

  return { judge, elementOf };
}
