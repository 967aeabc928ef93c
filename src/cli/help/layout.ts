import stringWidth from "string-width";
import wrapAnsi from "wrap-ansi";

/** With less room than this beside it, a description goes below its term. */
const LEAST_ROOM = 28;
const WIDEST_TERM = 40;

/** Text wrapped to `width`, its first line indented by `indent` and the others by `hanging`. */
export function wrap(text: string, width: number, indent = 0, hanging = indent): string {
  const lines =
    width === Infinity
      ? text
      : wrapAnsi(text, Math.max(10, width - Math.max(indent, hanging)), { trim: !/^ /m.test(text) });
  return lines
    .split("\n")
    .map((line, index) => (line === "" ? "" : " ".repeat(index === 0 ? indent : hanging) + line))
    .join("\n");
}

/** Terms with their descriptions beside them, or below them where there is no room. */
export function definitions(rows: [term: string, description: string][], width: number): string {
  const widths = rows.filter(([, description]) => description !== "").map(([term]) => stringWidth(term));
  const column = 2 + Math.max(0, ...widths.filter((size) => size <= WIDEST_TERM)) + 2;
  return rows
    .map(([term, description]) => {
      const fits = stringWidth(term) + 4 <= column && width - column >= LEAST_ROOM;
      if (description === "") return wrap(term, width, 2, 4);
      if (!fits) return `${wrap(term, width, 2, 4)}\n${wrap(description, width, 6)}`;
      return `  ${term}${wrap(description, width, column).slice(stringWidth(term) + 2)}`;
    })
    .join("\n");
}
