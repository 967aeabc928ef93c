import { countLines, createDecoder } from "./decode.ts";
import { type Chunks, unpack } from "./unpack.ts";

const LONGEST_LINE = 64 * 1024;
/** Rows that leave out optional keys have a pattern for each set of keys. */
const MOST_PATTERNS = 16;
/** V8 refuses a pattern of many thousand parts. */
const LONGEST_SAMPLE = 4096;

/**
 * Counts the rows of JSON Lines by patterns, which is ten times as fast as parsing and converting them. `patternFor` is
 * given each line that none matches yet. Undefined once it has no pattern to give.
 */
export async function countPlainRows(
  raw: Chunks,
  file: string,
  patternFor: (text: string, line: number) => string | undefined,
): Promise<number | undefined> {
  const patterns: RegExp[] = [];
  let count = 0;

  /** False unless all of these whole lines match. */
  function take(text: string): boolean {
    for (let at = 0; at < text.length; ) {
      const found = patterns.find((pattern) => Object.assign(pattern, { lastIndex: at }).test(text));
      if (found) at = found.lastIndex;
      else if (!learn(text.slice(at, text.indexOf("\n", at)), count + countLines(text.slice(0, at)) + 1)) return false;
    }
    count += countLines(text);
    return true;
  }

  function learn(text: string, line: number): boolean {
    const source = patterns.length < MOST_PATTERNS && text.length < LONGEST_SAMPLE ? patternFor(text, line) : undefined;
    if (source !== undefined) patterns.push(new RegExp(`(?:${source}\\r?\\n)+`, "y"));
    return source !== undefined;
  }

  const { chunks, isZip } = await unpack(raw, file);
  if (isZip) return undefined;
  const decoder = createDecoder(file);
  let partial = "";
  for await (const chunk of chunks) {
    const text = partial + decoder.push(chunk);
    const end = text.lastIndexOf("\n") + 1;
    partial = text.slice(end);
    if (partial.length > LONGEST_LINE || !take(text.slice(0, end))) return undefined;
  }
  partial += decoder.end();
  return partial === "" || take(`${partial}\n`) ? count || undefined : undefined;
}
