import { kebab } from "../model/names.ts";
import { acceptsText, membersOf, type Shape } from "../model/shape.ts";
import { type Origin, Refusal, Word, whereIs } from "./given.ts";
import { SMALL_INTEGER } from "./kinds/number.ts";
import type { Slot } from "./slots.ts";

/** What a file says of a cell beyond its text. */
export type CellMark =
  | "null"
  /** It is text, even if it is empty or looks like something else. */
  | "text"
  /** A workbook's number, written in full with a decimal point. */
  | "number"
  /** The same, but longer than the 15 digits that a spreadsheet keeps. */
  | "rounded"
  /** A workbook's error, such as #N/A. With no text, a formula that was saved without its value. */
  | "error";

export interface Cells {
  header: string[];
  /** May be shorter than `header`. */
  cells: string[];
  /** By position, where any cell has one. */
  marks?: (CellMark | undefined)[];
  origin: Origin;
}

/** What a cell gives its slot: input to convert, a Refusal, or undefined for an omitted argument. */
export function fromCell(row: Cells, position: number, slot: Slot): unknown {
  const cell = row.cells[position];
  if (cell === undefined) return undefined;
  const { shape, optional } = slot;
  const mark = row.marks?.[position];
  // The usual cell of a large table, which needs none of the work below.
  if (mark === undefined && shape.kind === "number" && SMALL_INTEGER.test(cell)) return Number(cell);
  if (mark === "null") return nullFor(cell, slot, row.origin);
  if (mark === "error") {
    const held =
      cell === "" ? "a formula with no saved value. Open the workbook and save it again" : `the error ${cell}`;
    return refusal(`the cell for ${slot.name} holds ${held}`, row.origin);
  }
  if (mark === "rounded" || isShortened(cell)) {
    const refused = doubtDigits(cell, row.header[position] as string, slot, row.origin);
    if (refused) return refused;
  }
  if (mark === "number" || mark === "rounded") return has(shape, "number") ? Number(cell) : new Word(cell);

  const isText = acceptsText(shape);
  if (isText && mark === "text") return cell;
  if ((isText ? cell : cell.trim()) !== "") return new Word(cell, "cell");
  // An empty cell is an omitted argument; where one is required, it is empty text or null if the type allows.
  if (optional) return undefined;
  if (isText) return "";
  return has(shape, "null") ? null : undefined;
}

const has = (shape: Shape, kind: Shape["kind"]) => membersOf(shape).some((member) => member.kind === kind);

const refusal = (message: string, origin: Origin) => new Refusal([{ kind: "other", message, where: whereIs(origin) }]);

function nullFor(cell: string, { shape, optional, name }: Slot, origin: Origin): unknown {
  if (has(shape, "null") || has(shape, "any")) return null;
  if (optional) return undefined;
  const asText = acceptsText(shape) ? ". If it is text, put it in quotes, or name the file's own null with --null" : "";
  return refusal(`${name} can't be null, which is what ${cell === "" ? "an empty cell" : cell} means${asText}`, origin);
}

/** A spreadsheet writes a number of twelve digits or more as 1.23457E+11. */
function isShortened(cell: string): boolean {
  if (cell.length < 5 || cell[cell.length - 3] !== "+") return false;
  const [, fraction = "", exponent] = /^\s*-?\d(?:[.,](\d+))?e\+(\d\d)$/i.exec(cell) ?? [];
  return Number(exponent) >= 11 && fraction.length < Number(exponent);
}

const isId = (name: string) => /(^|[^a-z])ids?($|[^a-z])/.test(kebab(name.replace("IDs", "Ids")));

function doubtDigits(cell: string, heading: string, slot: Slot, origin: Origin): Refusal | undefined {
  const wayOut = "Export the column again, as text";
  if (isId(heading) || isId(slot.path.at(-1) ?? slot.name))
    return refusal(`${slot.name} is ${cell}, an id that a spreadsheet has rounded. ${wayOut}`, origin);
  origin.conventions.warn(
    `${origin.file}: a spreadsheet may have rounded the long numbers in "${heading}". ${wayOut}`,
    "columns have long numbers that a spreadsheet may have rounded",
  );
  return undefined;
}
