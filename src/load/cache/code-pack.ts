import { checksum } from "../../cache/digest.ts";
import type { OpenEntry } from "../../cache/store.ts";

/*
 * A pack is the length of a list, the list as JSON, and then each file's code and text. It is read a file at a time into
 * one buffer, since fresh memory for all of it would cost more than the reading, so each part has a checksum of its own.
 */

/** A CommonJS file as the code cache keeps it. */
export interface PackedFile {
  path: string;
  /** Of the text. V8 itself checks only a text's length. */
  digest: string;
  text: string;
  /** V8's code for the text, or nothing. As `read` gives it, it is overwritten by the next. */
  code: Buffer;
}

export interface Pack {
  files: Map<string, { digest: string; size: number }>;
  /** Undefined if it is damaged. */
  read(path: string): PackedFile | undefined;
  close(): void;
}

interface Listed {
  digest: string;
  start: number;
  size: number;
  codeSize: number;
  /** As V8 holds it, so that there is nothing to decode. */
  encoding: "latin1" | "utf16le";
  checksum: number;
}

const LENGTH_SIZE = 4;
const HEAD_SIZE = 8;

export function packFiles(files: Iterable<PackedFile>): Buffer {
  const list: [string, Listed][] = [];
  const parts: Buffer[] = [];
  let start = 0;
  for (const { path, digest, text, code } of files) {
    const encoding = /[\u0100-\uffff]/.test(text) ? "utf16le" : "latin1";
    const part = Buffer.concat([code, Buffer.from(text, encoding)]);
    list.push([path, { digest, start, size: part.length, codeSize: code.length, encoding, checksum: checksum(part) }]);
    parts.push(part);
    start += part.length;
  }
  const json = Buffer.from(JSON.stringify(list));
  const head = Buffer.alloc(HEAD_SIZE);
  head.writeUInt32LE(json.length);
  head.writeInt32LE(checksum(json), LENGTH_SIZE);
  return Buffer.concat([head, json, ...parts]);
}

export function openPack(entry: OpenEntry | undefined): Pack {
  const head = entry?.read(0, HEAD_SIZE);
  const listSize = head?.readUInt32LE() ?? 0;
  const listChecksum = head?.readInt32LE(LENGTH_SIZE);
  const checked = (start: number, size: number, expected: number | undefined) => {
    const bytes = entry?.read(HEAD_SIZE + start, size);
    return bytes && checksum(bytes) === expected ? bytes : undefined;
  };
  const files = new Map<string, Listed>(JSON.parse(checked(0, listSize, listChecksum)?.toString() ?? "[]"));
  return {
    files,
    read(path) {
      const file = files.get(path);
      const part = file && checked(listSize + file.start, file.size, file.checksum);
      if (!part) return undefined;
      const { digest, encoding, codeSize } = file;
      return { path, digest, text: part.toString(encoding, codeSize), code: part.subarray(0, codeSize) };
    },
    close: () => entry?.close(),
  };
}
