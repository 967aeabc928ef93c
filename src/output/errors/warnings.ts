import type { RawRow } from "../../bind/rows.ts";
import { writeErr } from "../streams/streams.ts";
import { safeLine, shorten } from "../text.ts";

const MOST_WARNINGS = 50;
const given = new Set<string>();

/** A file is read more than once and has many rows, but each warning is given once. */
export function warn(message: string): void {
  if (given.has(message) || given.size >= MOST_WARNINGS) return;
  given.add(message);
  writeErr(`warning: ${safeLine(message)}\n`);
}

export function warnSkipped(name: string, row: RawRow): void {
  warn(
    `${row.origin.file}: skipped the ${row.kind === "cells" ? "column" : "key"} "${shorten(name, 80)}", which names no parameter or field`,
  );
}
