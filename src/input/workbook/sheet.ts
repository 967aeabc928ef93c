import type { CellMark } from "../../bind/cells.ts";
import type { Marks } from "../table-rows.ts";
import type { Book } from "./book.ts";
import { columnOf, type Range, rangeOf } from "./layout.ts";
import { inFull, isRounded, type NumberFormat, PLAIN, shownAs, strictTimeText, timeText } from "./numbers.ts";
import { type Attributes, stringGatherer, unescaped, type XmlHandler } from "./xml.ts";

export interface SheetRow {
  line: number;
  /** With holes where the sheet has nothing, so that a cell far to the right costs no more than another. */
  cells: string[];
  marks: Marks;
}

const MOST_ROWS = 1_048_576;
const MOST_COLUMNS = 16_384;

/** Reads a sheet's XML, and adds each row that holds anything to `rows`. */
export function sheetHandler(book: Book, nullText: string, rows: SheetRow[]): XmlHandler {
  const inline = stringGatherer();
  let row: SheetRow = { line: 0, cells: [], marks: [] };
  let column = -1;
  let cell: Attributes = {};
  let value: string | undefined;
  let isInValue = false;
  let hasFormula = false;
  let arrays: Range[] = [];

  function put(text: string, mark?: CellMark): void {
    row.cells[column] = text;
    row.marks[column] = mark;
  }

  function putText(text: string | undefined): void {
    if (text === undefined) throw new Error(`row ${row.line} refers to a text that it lacks`);
    if (text !== "") put(text, text === nullText ? "null" : text.trim() === "" ? undefined : "text");
  }

  function endCell(): void {
    const { t: type = "n", s: style = "0" } = cell;
    const format = book.formats[Number(style)] ?? PLAIN;
    if (type === "inlineStr") putText(inline.take() || value || "");
    else if (type === "str" && value !== undefined) putText(unescaped(value));
    else if (!value) hasFormula && put("", "error");
    else if (type === "s") putText(book.strings[Number(value)]);
    else if (type === "b") put(String(value === "1" || value === "true"));
    else if (type === "e") put(value, "error");
    else if (type === "d") put(strictTimeText(value, format));
    else if (!Number.isFinite(Number(value))) put(value, "error");
    else if (book.isUncalculated && Number(value) === 0 && (hasFormula || isSpilledInto())) put("", "error");
    else {
      const time = format.kind === "number" ? undefined : timeText(Number(value), format, book.is1904);
      if (time === undefined) putNumber(value, format);
      else put(time);
    }
  }

  function putNumber(written: string, format: NumberFormat): void {
    const full = inFull(written, format.kind === "number" ? format.digits : 0);
    const kind = isRounded(Number(written)) ? "rounded" : "number";
    const shown = shownAs(full, format);
    put(full, shown === full ? kind : { kind, shown });
  }

  /** Only the first cell of an array formula holds it. */
  function isSpilledInto(): boolean {
    arrays = arrays.filter(({ bottom }) => bottom >= row.line);
    return arrays.some(({ left, right }) => column >= left && column <= right);
  }

  return {
    open(tag, attributes) {
      if (tag === "c") {
        cell = attributes();
        column = cell.r === undefined ? column + 1 : columnOf(cell.r);
        if (column < 0 || column >= MOST_COLUMNS) throw new Error(`row ${row.line} has a cell outside the sheet`);
        value = undefined;
        hasFormula = false;
      } else if (tag === "v") {
        isInValue = true;
        value = "";
      } else if (tag === "row") {
        row = { line: Number(attributes().r ?? row.line + 1), cells: [], marks: [] };
        if (!(row.line >= 1 && row.line <= MOST_ROWS)) throw new Error("a row is outside the sheet");
        column = -1;
      } else if (tag === "f") {
        hasFormula = true;
        const { t: type, ref } = book.isUncalculated ? attributes() : {};
        if (type === "array" && ref) arrays.push(rangeOf(ref));
      } else inline.open(tag);
    },
    text(text) {
      if (isInValue) value += text;
      else inline.text(text);
    },
    close(tag) {
      if (tag === "v") isInValue = false;
      else if (tag === "c") endCell();
      else if (tag !== "row") inline.close(tag);
      else if (row.cells.length > 0) rows.push(row);
    },
  };
}
