import { isAscii, isUtf8 } from "node:buffer";
import { badFile } from "./file.ts";
import { warn } from "./warnings.ts";

type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";

/** Bytes 0x80 to 0x9F, where Windows-1252 differs from Latin-1. Node 20's own decoder gets these wrong. */
const WINDOWS_1252 = "€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ";
/** A character of UTF-8, as its bytes read in Latin-1. */
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
/** Those that Western text in UTF-8 is made of, and that Windows-1252 text never holds by chance. */
const TELLTALE_SEQUENCE = /[\xc2\xc3][\x80-\xbf]|\xe2[\x80\x82][\x80-\xbf]/;

/** Turns a file's bytes into text, chunk by chunk, working out the encoding as it goes. */
export function createDecoder(file: string) {
  let encoding: Encoding | undefined;
  let utf16: InstanceType<typeof TextDecoder> | undefined;
  let held: Buffer = Buffer.alloc(0);
  let hasStarted = false;
  let line = 1;

  const fail = (before: string, message: string) => badFile(file, line + countLines(before), message);

  function start(bytes: Buffer): Buffer {
    hasStarted = true;
    const head = bytes.toString("latin1", 0, 4);
    if (head === "PK\x03\x04" || head === "\xd0\xcf\x11\xe0")
      throw badFile(file, undefined, "it is a workbook or an archive, not text. Save it as CSV");
    if (head === "\xff\xfe\0\0" || head === "\0\0\xfe\xff")
      throw badFile(file, undefined, "it is UTF-32. Save it as UTF-8");
    if (head.startsWith("\xef\xbb\xbf")) {
      encoding = "utf-8";
      return bytes.subarray(3);
    }
    if (head.startsWith("\xff\xfe") || /^[^\0]\0([^\0]\0)?$/.test(head)) encoding = "utf-16le";
    if (head.startsWith("\xfe\xff") || /^\0[^\0](\0[^\0])?$/.test(head)) encoding = "utf-16be";
    utf16 = encoding && new TextDecoder(encoding, { fatal: true });
    return bytes;
  }

  function decode(bytes: Buffer, isLast: boolean): string {
    if (utf16) {
      try {
        return utf16.decode(bytes, { stream: !isLast });
      } catch {
        throw fail("", "it starts as UTF-16, but is damaged or cut short");
      }
    }
    const end = isLast || encoding === "windows-1252" ? bytes.length : wholeCharacters(bytes);
    const whole = bytes.subarray(0, end);
    held = bytes.subarray(end);
    if (isAscii(whole)) return whole.toString("latin1");
    if (encoding !== "windows-1252" && isUtf8(whole)) {
      encoding = "utf-8";
      return whole.toString();
    }
    return decodeWindows1252(whole.toString("latin1"));
  }

  function decodeWindows1252(latin1: string): string {
    const stray = latin1.replace(UTF8_SEQUENCE, (sequence) => " ".repeat(sequence.length)).search(/[\x80-\xff]/);
    const sequences = latin1.match(UTF8_SEQUENCE)?.join("") ?? "";
    const isMostlyUtf8 = sequences.length > (4 * (latin1.match(/[\x80-\xff]/g) ?? []).length) / 5;
    if (encoding === "utf-8" || TELLTALE_SEQUENCE.test(latin1) || (isMostlyUtf8 && sequences.length > 4)) {
      throw fail(
        latin1.slice(0, Math.max(stray, 0)),
        "it mixes UTF-8 with another encoding, or is damaged. Save it as UTF-8",
      );
    }
    encoding = "windows-1252";
    // Western words are mostly ASCII. Whole words of other bytes are more likely Cyrillic, Greek or East Asian.
    if (/[\x80-\xff]{4}/.test(latin1))
      warn(`${file} was read as Windows-1252, but may be in another encoding. If so, save it as UTF-8`);
    return latin1.replace(/[\x80-\x9f]/g, (character, offset) => {
      const decoded = WINDOWS_1252[character.charCodeAt(0) - 0x80] as string;
      if (decoded === "\0")
        throw fail(latin1.slice(0, offset), "its encoding is neither UTF-8, UTF-16 nor Windows-1252. Save it as UTF-8");
      return decoded;
    });
  }

  function next(chunk: Buffer, isLast: boolean): string {
    let bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    held = Buffer.alloc(0);
    if (!hasStarted) {
      // A short first line on a pipe must not wait for more, unless it may be the start of a mark.
      if (bytes.length < 4 && !isLast && !/^[ -~]*\r?\n$/.test(bytes.toString("latin1"))) {
        held = bytes;
        return "";
      }
      bytes = start(bytes);
    }
    const text = decode(bytes, isLast);
    line += countLines(text);
    return text;
  }

  return { push: (chunk: Buffer) => next(chunk, false), end: () => next(Buffer.alloc(0), true) };
}

export function decodeAll(bytes: Buffer, file: string): string {
  const decoder = createDecoder(file);
  return decoder.push(bytes) + decoder.end();
}

export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** The length less a last UTF-8 character whose other bytes are yet to come. */
function wholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back] as number;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}
