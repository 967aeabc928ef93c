import { crc32 } from "node:zlib";
import { type Entry, fromBufferPromise } from "yauzl";
import { inMebibytes, ROW_LIMIT, WORKBOOK_LIMIT } from "../../model/size-limits.ts";
import { badFile } from "../file.ts";
import { type XmlHandler, xmlParser } from "./xml.ts";

export type Archive = Awaited<ReturnType<typeof openArchive>>;

export const tooLarge = (file: string) =>
  badFile(
    file,
    undefined,
    `it unpacks past the limit of ${inMebibytes(WORKBOOK_LIMIT)} for a workbook. Save it as CSV`,
  );

/** The zip archive that a workbook is. Its parts are named in any case. */
export async function openArchive(bytes: Buffer, file: string) {
  const zip = await fromBufferPromise(bytes, { lazyEntries: true });
  const entries = new Map<string, Entry>();
  for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
  let unpacked = 0;

  function entryAt(path: string): Entry {
    const entry = entries.get(path.toLowerCase());
    if (!entry) throw new Error(`it lacks ${path}`);
    return entry;
  }

  /** Unpacks a part once, so that damage is found before any row is given out. yauzl holds it to its stated size. */
  async function verify(path: string, see?: (text: string) => void): Promise<void> {
    const entry = entryAt(path);
    unpacked += entry.uncompressedSize;
    if (unpacked > WORKBOOK_LIMIT) throw tooLarge(file);
    let sum = 0;
    let sinceTag = 0;
    const decode = partDecoder();
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      sum = crc32(chunk, sum);
      see?.(decode(chunk));
      sinceTag = chunk.includes("<") ? 0 : sinceTag + chunk.length;
      if (sinceTag > ROW_LIMIT) throw badFile(file, undefined, `a cell is past the limit of ${inMebibytes(ROW_LIMIT)}`);
    }
    if (sum !== entry.crc32) throw new Error(`${path} fails its checksum`);
  }

  /** Parses a part that has been verified, and pauses after each piece of it. */
  async function* steps(path: string, handler: XmlHandler): AsyncGenerator<void> {
    const parser = xmlParser(handler);
    const decode = partDecoder();
    for await (const chunk of await zip.openReadStreamPromise(entryAt(path))) {
      parser.write(decode(chunk));
      yield;
    }
    parser.end();
    yield;
  }

  return {
    has: (path: string) => entries.has(path.toLowerCase()),
    verify,
    steps,
    async parse(path: string, handler: XmlHandler): Promise<void> {
      await verify(path);
      for await (const _ of steps(path, handler));
    },
  };
}

function partDecoder(): (chunk: Buffer) => string {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  return (chunk) => {
    const encoding = chunk[0] === 0xff ? "utf-16le" : chunk[0] === 0xfe ? "utf-16be" : "utf-8";
    decoder ??= new TextDecoder(encoding, { fatal: true });
    return decoder.decode(chunk, { stream: true });
  };
}
