import { stringify } from "csv-stringify/sync";
import { widthOf, writeErr } from "../streams/streams.ts";
import { safeLine } from "../text.ts";
import { drawTable } from "./draw-table.ts";
import type { Cell } from "./tabulate.ts";

/** Prints records as CSV or as a table, in as many lots as they come in. */
interface RowWriter {
  write(records: Cell[][]): void;
  end(): void;
}

/** A table is aligned over the rows that wait for it. While they may not wait, it is drawn a row at a time. */
export function createRowWriter(
  format: "table" | "csv",
  write: (text: string) => void,
  mayWait = () => true,
): RowWriter {
  return format === "csv" ? csvWriter(write) : tableWriter(write, mayWait);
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

function tableWriter(write: (text: string) => void, mayWait: () => boolean): RowWriter {
  let page: Cell[][] = [];
  let isFirst = true;
  /** The table that was begun early, and that further rows with no new column join. */
  let open: { columns: string[]; widths: number[] } | undefined;
  function end() {
    const records = page;
    const own = [...columnsOf(records)];
    page = [];
    if (own.length === 0) return;
    const above = own.every((column) => open?.columns.includes(column)) ? open : undefined;
    const columns = above?.columns ?? own;
    const { text, widths } = drawTable(columns, arrange(records, columns), widthOf(1), above?.widths);
    write((isFirst || above ? "" : "\n") + text);
    isFirst = false;
    open = above || !mayWait() ? { columns, widths } : undefined;
  }
  return {
    write(records) {
      page = page.concat(records);
      if (page.length >= PAGE_ROWS || !mayWait()) end();
    },
    end,
  };
}
