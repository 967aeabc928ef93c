import { stringify } from "csv-stringify/sync";
import { widthOf, writeErr } from "../streams/streams.ts";
import { safeLine } from "../text.ts";
import { drawTable } from "./draw-table.ts";
import type { Cell } from "./records.ts";

/** Prints records as CSV or as a table, in as many lots as they come in. */
export interface RowWriter {
  write(records: Cell[][]): void;
  end(): void;
}

export function createRowWriter(format: "table" | "csv", write: (text: string) => void): RowWriter {
  return format === "csv" ? csvWriter(write) : tableWriter(write);
}

const columnsOf = (records: Cell[][]) => new Set(records.flatMap((cells) => cells.map(({ column }) => column)));

function arrange(records: Cell[][], columns: string[]): (Cell | undefined)[][] {
  return records.map((cells) => {
    const byColumn = new Map(cells.map((cell) => [cell.column, cell]));
    return columns.map((column) => byColumn.get(column));
  });
}

/** A spreadsheet runs a cell that starts with one of these as a formula. */
const defused = (text: string) => (/^([\t\r]|\s*[=+\-@＝＋－＠])/.test(text) ? `'${text}` : text);

function csvWriter(write: (text: string) => void): RowWriter {
  const columns: string[] = [];
  return {
    write(records) {
      const isFirst = columns.length === 0;
      const added = [...columnsOf(records)].filter((column) => !columns.includes(column));
      if (!isFirst && added.length > 0) {
        const names = safeLine(added.join(", "));
        writeErr(`warning: the header was already printed without ${names}, which follows the last column\n`);
      }
      columns.push(...added);
      if (columns.length === 0) return;
      const rows = arrange(records, columns).map((cells) =>
        cells.map((cell) => (cell?.isNumber ? cell.text : defused(cell?.text ?? ""))),
      );
      // An empty line would be read back as no row at all.
      const quoted_match = columns.length === 1 ? [/[\r\n]/, /^$/] : [/[\r\n]/];
      write(stringify(isFirst ? [columns.map(defused), ...rows] : rows, { quoted_match }));
    },
    end() {},
  };
}

/** Columns can be aligned only over rows that are in hand, so an endless result is drawn a page at a time. */
const PAGE_ROWS = 1000;

function tableWriter(write: (text: string) => void): RowWriter {
  let page: Cell[][] = [];
  let isFirst = true;
  function end() {
    const records = page;
    const columns = [...columnsOf(records)];
    page = [];
    if (columns.length === 0) return;
    write((isFirst ? "" : "\n") + drawTable(columns, arrange(records, columns), widthOf(1)));
    isFirst = false;
  }
  return {
    write(records) {
      page = page.concat(records);
      if (page.length >= PAGE_ROWS) end();
    },
    end,
  };
}
