import { closeSync, createReadStream, fstatSync, openSync, readSync } from "node:fs";
import { resolve } from "node:path";
import type { Readable } from "node:stream";
import { UsageError } from "../model/errors.ts";
import { inMebibytes, VALUE_LIMIT } from "../model/size-limits.ts";
import { errorCode, messageOf } from "../model/values.ts";
import { isTerminal, writeErr } from "../output/streams/streams.ts";
import { holdFile } from "./held-file.ts";
import { takeStdin } from "./stdin-rows.ts";

/** A file or stdin. */
export interface InputFile {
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

/** A mistake in a file, at a line if one is known. */
export function badFile(file: string, line: number | undefined, message: string): UsageError {
  return new UsageError([{ kind: "other", message, where: line === undefined ? file : `${file}, line ${line}` }]);
}

/** `-` is stdin. Rows are read while calls run, so they are kept from what those do to stdin or to the file. */
export function openFile(word: string, holds: "rows" | "a value" = "rows"): InputFile {
  if (word === "-" || word === "/dev/stdin") return stdinFile(holds === "rows");
  let fd: number;
  try {
    fd = openSync(word, "r");
  } catch (error) {
    const why = errorCode(error) === "ENOENT" ? "there is no such file" : messageOf(error);
    throw new UsageError(`cannot read ${word || '""'}: ${why}`);
  }
  const stats = fstatSync(fd);
  // Files under /proc claim to be empty, so they too are read as a pipe is.
  const isPipe = stats.isFile() ? word.startsWith("/proc/") : !stats.isDirectory();
  if (isPipe) return pipeFile(word, () => createReadStream("", { fd }));
  if (holds !== "rows" || stats.isDirectory()) closeSync(fd);
  if (stats.isDirectory()) throw new UsageError(`cannot read ${word}: it is a folder`);

  // The script may change the working directory.
  const path = resolve(word);
  let digest: string | undefined;
  return {
    name: word,
    size: stats.size,
    chunks: holds === "rows" ? holdFile(fd, word, stats) : () => chunksOf(path, word, stats.size),
    stream: () => createReadStream(path),
    digest: () => (digest ??= digestOf(path)),
    close() {},
  };
}

function stdinFile(holdsRows: boolean): InputFile {
  const isTyped = isTerminal(0);
  const open = holdsRows ? takeStdin() : () => process.stdin;
  return pipeFile("stdin", () => {
    if (isTyped) writeErr("callfn: reading stdin; end it with Ctrl-D\n");
    return open();
  });
}

function pipeFile(name: string, open: () => Readable): InputFile {
  let opened: Readable | undefined;
  const stream = () => (opened ??= open());
  return { name, size: undefined, chunks: stream, stream, close: () => opened?.destroy() };
}

/** Only as far as the file went when it was opened: what a call appends to it was never checked. */
async function* chunksOf(path: string, name: string, size: number): AsyncGenerator<Buffer> {
  if (size === 0) return;
  const stream = createReadStream(path, { end: size - 1 });
  yield* stream;
  if (stream.bytesRead < size) throw badFile(name, undefined, "it was cut short while it was being read");
}

function digestOf(path: string): string {
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  const buffer = Buffer.allocUnsafe(1024 * 1024);
  const fd = openSync(path, "r");
  for (let size = readSync(fd, buffer); size > 0; size = readSync(fd, buffer)) hash.update(buffer.subarray(0, size));
  closeSync(fd);
  return hash.digest("hex");
}

/** A whole file, or what it unpacks to. */
export async function readBytes(source: InputFile, unpacked?: AsyncIterable<Buffer>): Promise<Buffer> {
  const tooLarge = () => {
    const instead = "A Readable or AsyncIterable parameter, or --batch, has no such limit";
    return badFile(
      source.name,
      undefined,
      `it ${unpacked ? "unpacks to more" : "is larger"} than the limit of ${inMebibytes(VALUE_LIMIT)} for one value. ${instead}`,
    );
  };
  if ((source.size ?? 0) > VALUE_LIMIT) throw tooLarge();
  return gather(unpacked ?? source.chunks(), VALUE_LIMIT, tooLarge);
}

export async function gather(chunks: AsyncIterable<Buffer>, limit: number, tooLarge: () => Error): Promise<Buffer> {
  const all: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit) throw tooLarge();
    all.push(chunk);
  }
  return Buffer.concat(all);
}
