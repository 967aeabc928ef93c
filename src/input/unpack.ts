import { errorCode, messageOf } from "../model/values.ts";
import { badFile } from "./file.ts";

export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

const GZIP = "\x1f\x8b";
const ZIP = "PK\x03\x04";

/** What a file holds, with any gzip taken off. Its first bytes decide, so a pipe needs no name. */
export async function unpack(raw: Chunks, file: string) {
  const outer = await peek(raw);
  const isGzip = outer.head.startsWith(GZIP);
  const { head, chunks } = isGzip ? await peek(gunzip(outer.chunks, file)) : outer;
  return { chunks, isGzip, isZip: head === ZIP };
}

async function peek(source: Chunks): Promise<{ head: string; chunks: AsyncIterable<Buffer> }> {
  const rest = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  const seen: Buffer[] = [];
  let head = "";
  // A short first line on a pipe must not wait for more.
  while ([GZIP, ZIP].some((mark) => head.length < mark.length && mark.startsWith(head))) {
    const { done, value } = await rest.next();
    if (done) break;
    seen.push(value);
    head += value.toString("latin1", 0, ZIP.length - head.length);
  }
  async function* chunks() {
    try {
      yield* seen.splice(0);
      for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
    } finally {
      await rest.return?.();
    }
  }
  return { head, chunks: chunks() };
}

async function* gunzip(chunks: AsyncIterable<Buffer>, file: string): AsyncGenerator<Buffer> {
  const { pipeline } = process.getBuiltinModule("node:stream");
  const unpacked = process.getBuiltinModule("node:zlib").createGunzip({ chunkSize: 64 * 1024 });
  try {
    // Any error ends the last stream, and so is thrown here.
    yield* pipeline(chunks, unpacked, () => {});
  } catch (error) {
    if (!String(errorCode(error)).startsWith("Z_")) throw error;
    throw badFile(file, undefined, `it is a gzip archive that is damaged or cut short (${messageOf(error)})`);
  }
}
