import { warn } from "../output/errors/warnings.ts";
import type { FileOrigin } from "./parser.ts";
import { type Marks, USUAL_NULL } from "./table-rows.ts";

const ESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", "\\": "\\" };
const ESCAPE = /\\([bfnrtv\\])/g;
const quotesNull = (text: string) => text.includes('"NULL"');
const NULL_CELL = /(^|\t)\\N(\t|$)/m;

/** A backslash that no database would write, as in C:\Users, shows plain text. */
export const isPlainText = (cell: string) => cell.replace(ESCAPE, "").includes("\\");

export type DumpRules = ReturnType<typeof dumpRules>;

/** How a database marks nulls and escapes in a table of text. */
export function dumpRules(origin: FileOrigin, format: "csv" | "tsv" | "copy", statedNull: string | undefined) {
  const { conventions } = origin;
  const nullText = statedNull ?? USUAL_NULL;
  let hasKeptEscapes = false;

  function unescaped(cell: string): string {
    if (format !== "copy" && isPlainText(cell)) return cell;
    if (format === "copy" || conventions.hasEscapes)
      return cell.replace(ESCAPE, (_, letter: string) => ESCAPES[letter] as string);
    hasKeptEscapes = true;
    return cell;
  }

  return {
    hasQuotes: format !== "copy",
    hasEscapes: () => format === "copy" || conventions.hasEscapes,
    /** Hears of what would be an escape, if the file were known to have them. */
    keepEscape(): void {
      hasKeptEscapes = true;
    },

    /** Looks at lines before they are cut into cells. False if `marksOf` would find nothing in them. */
    notice(lines: string[]): boolean {
      if (!lines.some((line) => line.includes("\\"))) return conventions.hasStatedNull || lines.some(quotesNull);
      if (format === "tsv" && nullText === USUAL_NULL && lines.some((line) => NULL_CELL.test(line)))
        conventions.learnEscapes();
      return true;
    },

    /** Whether any cell of this text could mean something else for being in quotes. */
    mindsQuotes: (text: string) =>
      text.includes(`"${nullText}"`) || quotesNull(text) || (format === "tsv" && text.includes("\\")),

    /** Marks a row's nulls, and reads its escapes in place. */
    marksOf(cells: string[], quoted?: boolean[]): Marks {
      return cells.map((cell, index) => {
        if (quoted?.[index]) return cell === "" && statedNull === "" ? "text" : "quoted";
        if (cell === nullText) return "null";
        if (format !== "csv" && cell.includes("\\")) cells[index] = unescaped(cell);
        return format === "copy" && (cell === "" || cell.startsWith('="')) ? "text" : undefined;
      });
    },

    /** A regular file that turned out to be a dump is read again, and so needs no warning. */
    end(): void {
      if (!hasKeptEscapes || (conventions.hasEscapes && !conventions.isReadOnce)) return;
      const wayOut = "If a database wrote them as escapes, add --input-format copy";
      warn(`${origin.file}: backslashes, as in \\n or \\\\, were kept as text. ${wayOut}`);
    },
  };
}
