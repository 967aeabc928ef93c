import { closeSync, createReadStream, fstatSync, openSync, read, readSync } from "node:fs";
import type { Readable } from "node:stream";
import { promisify } from "node:util";
import { UsageError } from "../model/errors.ts";
import { inMebibytes, VALUE_LIMIT } from "../model/limits.ts";
import { errorCode, messageOf } from "../model/values.ts";
import { isTerminal, writeErr } from "../output/streams.ts";

/** A file or stdin. */
export interface Source {
  name: string;
  /** The size of a regular file, which can be read again. A pipe has none, and is read once. */
  size: number | undefined;
  chunks(): AsyncIterable<Buffer>;
  stream(): Readable;
  /** SHA-256 of a regular file, in hex. */
  digest?(): string;
  /** Lets the process end although a pipe is still open. */
  close(): void;
}

const CHUNK_BYTES = 64 * 1024;

/** A mistake in a file, at a line if one is known. */
export function badFile(file: string, line: number | undefined, message: string): UsageError {
  return new UsageError([{ kind: "other", message, where: line === undefined ? file : `${file}, line ${line}` }]);
}

/** `-` is stdin. */
export function openSource(path: string): Source {
  if (path === "-" || path === "/dev/stdin") return pipeSource("stdin", openStdin);
  let fd: number;
  try {
    fd = openSync(path, "r");
  } catch (error) {
    throw new UsageError(
      `cannot read ${path || '""'}: ${errorCode(error) === "ENOENT" ? "there is no such file" : messageOf(error)}`,
    );
  }
  const stats = fstatSync(fd);
  if (stats.isDirectory()) {
    closeSync(fd);
    throw new UsageError(`cannot read ${path}: it is a folder`);
  }
  // Files under /proc claim to be empty, so they too are read as a pipe is.
  if (!stats.isFile() || (stats.size === 0 && path.startsWith("/proc/")))
    return pipeSource(path, () => createReadStream("", { fd }));
  let digest: string | undefined;
  return {
    name: path,
    size: stats.size,
    chunks: () => chunksOf(fd, stats.size),
    stream: () => createReadStream(path),
    digest: () => (digest ??= digestOf(fd)),
    close() {},
  };
}

function openStdin(): Readable {
  if (isTerminal(0)) writeErr("callfn: reading stdin; end it with Ctrl-D\n");
  return process.stdin;
}

function pipeSource(name: string, open: () => Readable): Source {
  let opened: Readable | undefined;
  const stream = () => (opened ??= open());
  return { name, size: undefined, chunks: stream, stream, close: () => opened?.destroy() };
}

/** Only as far as the file went when it was opened: rows that a call appends to it were never checked. */
async function* chunksOf(fd: number, size: number): AsyncGenerator<Buffer> {
  for (let position = 0; position < size; ) {
    const length = Math.min(CHUNK_BYTES, size - position);
    const { buffer, bytesRead } = await promisify(read)(fd, Buffer.allocUnsafe(length), 0, length, position);
    if (bytesRead === 0) throw new UsageError("the input file was cut short while it was being read");
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

function digestOf(fd: number): string {
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let position = 0, size = 1; size > 0; position += size) {
    size = readSync(fd, buffer, 0, CHUNK_BYTES, position);
    hash.update(buffer.subarray(0, size));
  }
  return hash.digest("hex");
}

export async function readBytes(source: Source): Promise<Buffer> {
  const tooLarge = () =>
    badFile(
      source.name,
      undefined,
      `it is larger than the limit of ${inMebibytes(VALUE_LIMIT)} for one value. A Readable or AsyncIterable parameter, or --batch, has no such limit`,
    );
  if ((source.size ?? 0) > VALUE_LIMIT) throw tooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of source.chunks()) {
    size += chunk.length;
    if (size > VALUE_LIMIT) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
