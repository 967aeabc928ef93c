import { isPlainObject } from "../model/values.ts";
import { countLines } from "./decode.ts";

const NUMBER = String.raw`-?(?:0|[1-9]\d{0,14})(?:\.\d+)?`;
/** Only ASCII, which reads the same whatever the file's encoding turns out to be. */
const TEXT = String.raw`"[ !#-[\]-~]*(?:\\["\\/bfnrt][ !#-[\]-~]*)*"`;
const LONGEST_LINE = 64 * 1024;

/**
 * Counts the lines of JSON Lines that a program wrote: flat objects, each with the keys and types of the first, which
 * `fits`. A pattern tells that ten times as fast as parsing does. Undefined for any other file.
 */
export async function countPlainRows(
  chunks: AsyncIterable<Buffer>,
  fits: (value: Record<string, unknown>) => boolean,
): Promise<number | undefined> {
  let lines: RegExp | undefined;
  let count = 0;
  let partial = "";

  function take(text: string): boolean {
    lines ??= patternOf(text.slice(0, text.indexOf("\n")), fits);
    count += countLines(text);
    return lines?.test(text) ?? false;
  }

  for await (const chunk of chunks) {
    const text = partial + chunk.toString("latin1");
    const end = text.lastIndexOf("\n") + 1;
    partial = text.slice(end);
    if (partial.length > LONGEST_LINE || (end > 0 && !take(text.slice(0, end)))) return undefined;
  }
  return partial === "" || take(`${partial}\n`) ? count || undefined : undefined;
}

function patternOf(first: string, fits: (value: Record<string, unknown>) => boolean): RegExp | undefined {
  let value: unknown;
  try {
    value = JSON.parse(first);
  } catch {
    return undefined;
  }
  if (!isPlainObject(value) || !fits(value) || !Object.keys(value).every((key) => /^\w+$/.test(key))) return undefined;
  const fields = Object.entries(value).map(([key, one]) => `"${key}": ?${typeof one === "number" ? NUMBER : TEXT}`);
  return new RegExp(String.raw`^(?:\{${fields.join(", ?")}\}\n)*$`);
}
