import type { RowName } from "./row.ts";

/** A chunk's call has its rows as `parts`. */
export type CallName = RowName & { parts?: RowName[] };

const LONGEST_KEY = 80;

/** What follows the numbers of rows in a message: ` [key 4200]`, or ` [keys 7, 9]`. Nothing if none may be shown. */
export function keysNote(rows: RowName[], most = 10): string {
  const keys = rows.slice(0, most).map(({ label }) => (label && !label.isSecret ? shown(label.text) : undefined));
  if (keys.every((key) => key === undefined)) return "";
  const list = keys.map((key) => key ?? "?").join(", ");
  return ` [${rows.length === 1 ? "key" : "keys"} ${list}${rows.length > most ? ", …" : ""}]`;
}

/** The same for one call, which may be a chunk's. */
export const keyNote = (row: CallName): string => keysNote(row.parts ?? [row]);

/** For a program: a row's `key`, or a chunk's `keys` in the order of its rows. */
export function keyFields({ label, parts }: CallName): { key?: string; keys?: (string | null)[] } {
  if (parts?.some((part) => part.label)) return { keys: parts.map((part) => part.label?.text ?? null) };
  return label ? { key: label.text } : {};
}

/** In quotes if it could be taken for two keys, or for the end of the list. */
function shown(text: string): string {
  const short = text.length > LONGEST_KEY ? `${text.slice(0, LONGEST_KEY - 1)}…` : text;
  return /[\s,"\]\p{Cs}]/u.test(short) ? JSON.stringify(short) : short;
}
