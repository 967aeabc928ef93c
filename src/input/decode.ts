import { isAscii, isUtf8 } from "node:buffer";
import { warn } from "../output/errors/warnings.ts";
import { encodingNamed, implausibleAt } from "./code-pages.ts";
import { badFile } from "./file.ts";

const NAME_IT = "Name its encoding with --encoding, such as --encoding windows-1251, or save it as UTF-8";

/** Bytes 0x80 to 0x9F, where Windows-1252 differs from Latin-1. Node 20's own decoder gets these wrong. */
const WINDOWS_1252 = "€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ";
/** A character of UTF-8, as its bytes read in Latin-1. */
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
/** Those that Western text in UTF-8 is made of, and that Windows-1252 text never holds by chance. */
const TELLTALE_SEQUENCE = /[\xc2\xc3][\x80-\xbf]|\xe2[\x80\x82][\x80-\xbf]/;

/** Turns a file's bytes into text, chunk by chunk. A byte-order mark decides, else `stated`, else the bytes as they come. */
export function createDecoder(file: string, stated?: string) {
  let encoding = stated === undefined ? undefined : encodingNamed(stated);
  /** For every encoding but UTF-8 and Windows-1252. */
  let other: InstanceType<typeof TextDecoder> | undefined;
  let held: Buffer = Buffer.alloc(0);
  let hasStarted = false;
  let line = 1;

  const fail = (before: string, message: string) => badFile(file, line + countLines(before), message);

  function start(bytes: Buffer): Buffer {
    hasStarted = true;
    const head = bytes.toString("latin1", 0, 4);
    if (head === "PK\x03\x04")
      throw badFile(
        file,
        undefined,
        "it is a workbook or an archive, not text. Only a list or --batch takes a workbook",
      );
    if (head === "\xd0\xcf\x11\xe0")
      throw badFile(
        file,
        undefined,
        "it is an .xls workbook, or one with a password. Save it as plain .xlsx or as CSV",
      );
    if (head === "\xff\xfe\0\0" || head === "\0\0\xfe\xff")
      throw badFile(file, undefined, "it is UTF-32. Save it as UTF-8");
    if (head.startsWith("\xef\xbb\xbf")) {
      encoding = "utf-8";
      return bytes.subarray(3);
    }
    if (head.startsWith("\xff\xfe") || /^[^\0]\0([^\0]\0)?$/.test(head)) encoding = "utf-16le";
    if (head.startsWith("\xfe\xff") || /^\0[^\0](\0[^\0])?$/.test(head)) encoding = "utf-16be";
    if (encoding && encoding !== "utf-8" && encoding !== "windows-1252")
      other = new TextDecoder(encoding, { fatal: true });
    return bytes;
  }

  function decode(bytes: Buffer, isLast: boolean): string {
    if (stated !== undefined && !encoding?.startsWith("utf") && !isAscii(bytes) && isUtf8(bytes) && bytes.length > 4)
      warn(`${file} was read as ${encoding}, but looks like UTF-8. If it is, leave out --encoding`);
    if (other) {
      try {
        return other.decode(bytes, { stream: !isLast });
      } catch {
        const isUtf16 = other.encoding.startsWith("utf-16");
        throw fail("", `it ${isUtf16 ? "starts as UTF-16, but" : `is not ${encoding}, or`} is damaged or cut short`);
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
    held = Buffer.alloc(0);
    const latin1 = bytes.toString("latin1");
    if (stated === undefined || encoding === "utf-8") assumeWindows1252(latin1);
    return latin1.replace(/[\x80-\x9f]/g, (character, offset) => {
      const decoded = WINDOWS_1252[character.charCodeAt(0) - 0x80] as string;
      if (decoded === "\0")
        throw fail(latin1.slice(0, offset), `its encoding is neither UTF-8, UTF-16 nor Windows-1252. ${NAME_IT}`);
      return decoded;
    });
  }

  function assumeWindows1252(latin1: string): void {
    const stray = latin1.replace(UTF8_SEQUENCE, (sequence) => " ".repeat(sequence.length)).search(/[\x80-\xff]/);
    const sequences = latin1.match(UTF8_SEQUENCE)?.join("") ?? "";
    const isMostlyUtf8 = sequences.length > (4 * (latin1.match(/[\x80-\xff]/g) ?? []).length) / 5;
    if (encoding === "utf-8" || TELLTALE_SEQUENCE.test(latin1) || (isMostlyUtf8 && sequences.length > 4)) {
      throw fail(
        latin1.slice(0, Math.max(stray, 0)),
        "it mixes UTF-8 with another encoding, or is damaged. Save it as UTF-8, or if it is all in one code page, name that with --encoding",
      );
    }
    encoding = "windows-1252";
    const odd = implausibleAt(latin1);
    if (odd >= 0) throw fail(latin1.slice(0, odd), `it is not UTF-8, and makes no sense as Windows-1252. ${NAME_IT}`);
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

export function decodeAll(bytes: Buffer, file: string, stated?: string): string {
  const decoder = createDecoder(file, stated);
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
