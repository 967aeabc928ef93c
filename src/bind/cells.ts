import { isSecretName, kebab } from "../model/names.ts";
import { acceptsText, membersOf, type Shape } from "../model/shape.ts";
import { type Origin, Refusal, Word, whereIs } from "./given.ts";
import { SMALL_INTEGER } from "./kinds/number.ts";
import type { Slot } from "./slots.ts";

/** What a file says of a cell beyond its text. */
export type CellMark =
  | "null"
  /** It is text, even if it is empty or looks like something else. */
  | "text"
  /** It is in quotes, so it is no way of writing null. */
  | "quoted"
  /** A workbook's number, written in full with a decimal point. */
  | "number"
  /** The same, but longer than the 15 digits that a spreadsheet keeps. */
  | "rounded"
  /** A workbook's error, such as #N/A. With no text, a formula that was saved without its value. */
  | "error"
  /** A number that the sheet shows otherwise, as text gets it. */
  | { kind: "number" | "rounded"; shown: string };

export interface Cells {
  header: string[];
  /** May be shorter than `header`, and lack the cells that have no heading. */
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
  const kind = typeof mark === "object" ? mark.kind : mark;
  if (kind === "rounded" || isShortened(cell)) {
    const refused = doubtDigits(cell, row.header[position] as string, slot, row.origin);
    if (refused) return refused;
  }
  const isText = acceptsText(shape);
  if (kind === "number" || kind === "rounded") {
    if (has(shape, "number")) return Number(cell);
    return new Word(typeof mark === "object" && isText && !has(shape, "any") ? mark.shown : cell);
  }

  const doubt = DOUBTS.get(cell.charCodeAt(0));
  if (doubt?.applies(cell, shape, mark, row.origin)) warnOf(doubt, cell, row.header[position] as string, row.origin);
  const text = mark === "text" ? cell : withoutFormula(cell);
  if (isText && (mark === "text" || (text !== cell && text !== ""))) return text;
  if ((isText ? text : text.trim()) !== "") return new Word(text, "cell");
  // An empty cell is an omitted argument; where one is required, it is empty text or null if the type allows.
  if (optional) return undefined;
  if (isText) return "";
  return has(shape, "null") ? null : undefined;
}

/** Exports write `="00123"` so that a spreadsheet keeps the zeros. */
export function withoutFormula(cell: string): string {
  if (cell[0] !== "=" || cell[1] !== '"' || cell.length < 3 || !cell.endsWith('"')) return cell;
  const inner = cell.slice(2, -1);
  return inner.replaceAll('""', "").includes('"') ? cell : inner.replaceAll('""', '"');
}

/** A form of cell that is passed on as it stands, although its writer may have meant something else. */
interface Doubt {
  /** Its first character, by which it is looked up. */
  first: string;
  applies(cell: string, shape: Shape, mark: CellMark | undefined, origin: Origin): boolean;
  advice: string;
  /** To follow a number, in the total of these warnings. */
  kind: string;
}

const FORMS: Doubt[] = [
  {
    first: "'",
    applies: (cell, shape) => /^'([\t\r]|\s*[=+\-@＝＋－＠])/.test(cell) && acceptsText(shape),
    advice: "keeps its apostrophe. If that only guards against a formula, as in --format csv, remove it from the file",
    kind: "columns have cells that start with an apostrophe",
  },
  {
    first: "N",
    applies: (cell, shape, mark, { conventions }) =>
      cell === "NULL" &&
      mark !== "quoted" &&
      !conventions.hasStatedNull &&
      !conventions.hasEscapes &&
      acceptsText(shape) &&
      (has(shape, "null") || has(shape, "any")),
    advice: "is passed as text. If it means null, add --null NULL",
    kind: "columns have NULL as text",
  },
  {
    first: "0",
    applies: (cell, shape) => cell[1] === "x" && has(shape, "bytes") && !acceptsText(shape),
    advice: "gives the bytes of that text. If it is hexadecimal, write \\x in place of 0x",
    kind: "columns of bytes have text that starts with 0x",
  },
];
const DOUBTS = new Map(FORMS.map((form) => [form.first.charCodeAt(0), form]));

function warnOf({ advice, kind }: Doubt, cell: string, heading: string, origin: Origin): void {
  origin.conventions.doubt(heading, kind, () => {
    const shown = isSecretName(heading) ? "a cell" : cell.length > 40 ? `${cell.slice(0, 40)}…` : cell;
    return `${whereIs(origin)}: ${shown} in "${heading}" ${advice}`;
  });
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
  origin.conventions.doubt(
    heading,
    "columns have long numbers that a spreadsheet may have rounded",
    () => `${origin.file}: a spreadsheet may have rounded the long numbers in "${heading}". ${wayOut}`,
  );
  return undefined;
}
