/** Turns CRLF and CR into LF, across the edges of chunks. */
export function lineEndUnifier(): (text: string) => string {
  let endedInReturn = false;
  return (text) => {
    if (text === "") return text;
    const rest = endedInReturn && text.startsWith("\n") ? text.slice(1) : text;
    endedInReturn = text.endsWith("\r");
    return rest.includes("\r") ? rest.replace(/\r\n?/g, "\n") : rest;
  };
}

export type LineEnds = ReturnType<typeof lineEnds>;

/** Remembers how lines ended before they were unified. In a table whose lines end in LF, a CR may be part of a cell. */
export function lineEnds() {
  const returns = new Map<number, string>();
  let endedInReturn = false;
  /** How the header ended, if not in LF. Then a CR tells nothing, and none is remembered. */
  let usual: string | undefined;

  return {
    /** `line` is the one that the text begins or goes on with. */
    notice(text: string, line: number): void {
      if (usual || text === "") return;
      const completes = endedInReturn && text.startsWith("\n");
      endedInReturn = text.endsWith("\r");
      if (completes) returns.set(line - 1, "\r\n");
      if (!text.includes("\r")) return;
      for (const [index, end] of (text.slice(Number(completes)).match(/\r\n?|\n/g) ?? []).entries())
        if (end !== "\n") returns.set(line + index, end);
    },
    noticeHeader(line: number): void {
      usual = returns.get(line);
    },
    /** Whether the line was cut at a CR that is no line end of this file. */
    isCut: (line: number) => !usual && returns.get(line) === "\r",

    /** Puts the breaks within a row's cells back as they were written, if the row itself ends in LF. */
    restore(cells: string[], first: number, last: number): string[] {
      if (usual || returns.size === 0 || returns.has(last)) return cells;
      let line = first;
      return cells.map((cell) => cell.replace(/\n/g, () => returns.get(line++) ?? "\n"));
    },
    forgetBefore(line: number): void {
      for (const known of returns.keys()) {
        if (known >= line) return;
        returns.delete(known);
      }
    },
  };
}
