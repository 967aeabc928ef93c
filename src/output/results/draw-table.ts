import stringWidth from "string-width";
import { stylesFor } from "../streams/colour.ts";
import { safeLine } from "../text.ts";
import type { Cell } from "./tabulate.ts";

const GAP = "  ";
const NARROWEST = 3;

/** Aligned columns under a header, cut to fit `width`. Columns of numbers align right. Rows that go on from a table `above` get no header. */
export function drawTable(columns: string[], rows: (Cell | undefined)[][], width: number, above?: number[]) {
  const { bold, dim } = stylesFor(1);
  const header = columns.map(safeLine);
  const texts = rows.map((cells) => cells.map((cell) => safeLine(cell?.text ?? "")));
  const isNumeric = columns.map((_, index) => rows.every((cells) => !cells[index]?.text || cells[index].isNumber));
  const natural = header.map((name, index) =>
    texts.reduce((most, row) => Math.max(most, stringWidth(row[index] ?? "")), above?.[index] ?? stringWidth(name)),
  );
  const widths = fit(natural, isNumeric, width);

  const line = (cells: string[]) =>
    widths
      .map((size, index) => {
        const text = cut(cells[index] ?? "", size);
        const padding = " ".repeat(Math.max(0, size - stringWidth(text)));
        return isNumeric[index] ? padding + text : text + padding;
      })
      .join(GAP)
      .trimEnd();
  const hidden = columns.length - widths.length;
  const note = hidden > 0 ? [dim(cut(`(${hidden} more columns don't fit)`, width))] : [];
  const head = [bold(line(header)), dim(line(widths.map((size) => "─".repeat(size))))];
  return {
    text: `${(above ? texts.map(line) : [...head, ...texts.map(line), ...note]).join("\n")}\n`,
    widths: natural,
  };
}

/** Narrows the widest text columns until the row fits, and then drops columns from the right. A number is never cut. */
function fit(natural: number[], isNumeric: boolean[], width: number): number[] {
  const total = (sizes: number[]) => sizes.reduce((sum, size) => sum + size + GAP.length, -GAP.length);
  if (total(natural) <= width) return natural;
  for (let kept = natural.length; kept > 0; kept--) {
    for (let most = width; most >= NARROWEST; most--) {
      const sizes = natural.slice(0, kept).map((size, index) => (isNumeric[index] ? size : Math.min(size, most)));
      if (total(sizes) <= width) return sizes;
    }
  }
  return [width];
}

function cut(text: string, width: number): string {
  if (stringWidth(text) <= width) return text;
  let kept = "";
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    if (stringWidth(kept + segment) >= width) break;
    kept += segment;
  }
  return `${kept}…`;
}
