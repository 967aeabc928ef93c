import { warn } from "../output/errors/warnings.ts";
import type { FileOrigin } from "./parser.ts";
import { type Marks, USUAL_NULL } from "./table-rows.ts";

const ESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", "\\": "\\" };
const ESCAPE = /\\([bfnrtv\\])/g;
const NULL_CELL = /(^|\t)\\N(\t|$)/m;

/** How a database marks nulls and escapes in a table of text. */
export function dumpRules(origin: FileOrigin, format: "csv" | "tsv" | "copy", statedNull: string | undefined) {
  const { conventions } = origin;
  const nullText = statedNull ?? USUAL_NULL;
  let hasKeptEscapes = false;

  function unescaped(cell: string): string {
    // A backslash that no database would write, as in C:\Users, shows plain text.
    if (format !== "copy" && cell.replace(ESCAPE, "").includes("\\")) return cell;
    if (format === "copy" || conventions.hasEscapes)
      return cell.replace(ESCAPE, (_, letter: string) => ESCAPES[letter] as string);
    hasKeptEscapes = true;
    return cell;
  }

  return {
    /** Looks at lines before they are cut into cells. False if `marksOf` would find nothing in them. */
    notice(lines: string[]): boolean {
      if (!lines.some((line) => line.includes("\\"))) return statedNull !== undefined || format === "copy";
      if (format === "tsv" && nullText === USUAL_NULL && lines.some((line) => NULL_CELL.test(line)))
        conventions.learnEscapes();
      return true;
    },

    /** Whether any cell of this text could mean something else for being in quotes. */
    mindsQuotes: (text: string) => text.includes(`"${nullText}"`) || (format === "tsv" && text.includes("\\")),

    /** Marks a row's nulls, and reads its escapes in place. */
    marksOf(cells: string[], quoted?: boolean[]): Marks {
      return cells.map((cell, index) => {
        if (quoted?.[index]) return cell === "" && statedNull === "" ? "text" : undefined;
        if (cell === nullText) return "null";
        if (format !== "csv" && cell.includes("\\")) cells[index] = unescaped(cell);
        return cell === "" && format === "copy" ? "text" : undefined;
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
