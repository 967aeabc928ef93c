import { fstatSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { OutputClosed, RunError } from "../../model/errors.ts";
import { errorCode, messageOf } from "../../model/values.ts";

/* Every write is synchronous. That gives backpressure, keeps the order, and leaves nothing for an exit to cut off. */

/** Taken now, because `script-output.ts` replaces the one in `fs`. */
const write = writeSync;
const pause = new Int32Array(new SharedArrayBuffer(4));

/** What must happen before anything else is written: buffered results go out, and a progress line is erased. */
export const beforeWrite = new Set<(fd: 1 | 2, data: string | Uint8Array) => void>();

export function writeFully(fd: number, data: string | Uint8Array): void {
  for (let rest = data; rest.length > 0; ) {
    try {
      // Text is nearly always taken whole, and then needs no Buffer.
      const size = write(fd, rest as string);
      if (typeof rest === "string" && size === Buffer.byteLength(rest)) return;
      rest = (typeof rest === "string" ? Buffer.from(rest) : rest).subarray(size);
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") throw error;
      if (typeof rest === "string") rest = Buffer.from(rest);
      Atomics.wait(pause, 0, 0, 1);
    }
  }
}

/** Writes results. Throws OutputClosed if the reader has gone. */
export function writeOut(data: string | Uint8Array): void {
  for (const prepare of beforeWrite) prepare(1, data);
  try {
    writeTo(1, data);
  } catch (error) {
    throw asOutputError(error);
  }
}

export function asOutputError(error: unknown): RunError {
  const isClosed = ["EPIPE", "ECONNRESET", "EOF"].includes(errorCode(error) as string);
  return isClosed
    ? new OutputClosed("stdout was closed")
    : new RunError(`the result could not be written: ${messageOf(error)}`);
}

/** Writes everything else. With stderr gone there is nowhere to complain, and the exit status still tells. */
export function writeErr(data: string | Uint8Array): void {
  try {
    for (const prepare of beforeWrite) prepare(2, data);
    writeTo(2, data);
  } catch {}
}

function writeTo(fd: 1 | 2, data: string | Uint8Array): void {
  // A Windows console shows raw bytes in its own code page; a TTY stream converts them.
  if (process.platform === "win32" && isTerminal(fd)) terminalStream(fd).write(data);
  else writeFully(fd, data);
}

const tty = () => createRequire(import.meta.url)("node:tty") as typeof import("node:tty");
const terminals = new Map<number, import("node:tty").WriteStream>();

export function terminalStream(fd: 1 | 2): import("node:tty").WriteStream {
  const stream = terminals.get(fd) ?? new (tty().WriteStream)(fd);
  terminals.set(fd, stream);
  return stream;
}

/** The cheap test comes first, since `node:tty` takes milliseconds to load. */
export function isTerminal(fd: 0 | 1 | 2): boolean {
  try {
    return fstatSync(fd).isCharacterDevice() && tty().isatty(fd);
  } catch {
    return false;
  }
}

export const widthOf = (fd: 1 | 2): number => (isTerminal(fd) && terminalStream(fd).columns) || Infinity;

export function wantsColour(fd: 1 | 2, { FORCE_COLOR, NO_COLOR, TERM } = process.env): boolean {
  if (FORCE_COLOR !== undefined) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  return !NO_COLOR && TERM !== "dumb" && isTerminal(fd);
}

/** While a question is on the terminal, progress keeps off it. */
export const screen = { hasQuestion: false };
