import { fstatSync, readSync, type Stats } from "node:fs";
import { digestBytes } from "../cache/digest.ts";
import { RunError } from "../model/errors.ts";

const BLOCK = 64 * 1024;
const LINE_ENDS = [0x0a, 0x0d, 0x00];

/** One reading of a file. `check` throws if what has been read is no longer what the file holds. */
export type HeldChunks = AsyncIterable<Buffer> & { check(): void };

/**
 * Gives the same bytes at each reading of an open file of rows, or fails. It goes only as far as the file went when it
 * was opened, since rows that a call appends were never checked. A file that is renamed over it is another file.
 */
export function holdFile(fd: number, name: string, opened: Stats): () => HeldChunks {
  const blocks = Math.ceil(opened.size / BLOCK);
  /** Of each block, as it was first read. */
  const digests: string[] = [];
  let lastSeen = opened;

  const bufferFor = (block: number) => Buffer.allocUnsafe(Math.min(BLOCK, opened.size - block * BLOCK));
  const changed = () =>
    new RunError(
      `${name} changed while its rows were being read, so the run has stopped. Run it again once the file is complete; with --journal, rows that are done are skipped`,
    );

  function verify(block: number, bytes: Buffer, size: number): void {
    if (size < bytes.length) throw changed();
    const digest = digestBytes(bytes);
    // A longer file may have taken its place, and would be cut off in the middle of a row.
    const mayBeCut = block === blocks - 1 && !digests[block] && !LINE_ENDS.includes(bytes.at(-1) as number);
    if (mayBeCut && fstatSync(fd).size !== opened.size) throw changed();
    digests[block] ??= digest;
    if (digests[block] !== digest) throw changed();
  }

  function check(): void {
    const now = fstatSync(fd);
    if (now.ctimeMs === lastSeen.ctimeMs && now.size === lastSeen.size) return;
    if (now.size < opened.size) throw changed();
    // Calls may append all the time, so of a file that has grown only the two ends are read again.
    const step = now.size > lastSeen.size ? Math.max(1, digests.length - 1) : 1;
    for (let block = 0; block < digests.length; block += step) {
      const bytes = bufferFor(block);
      verify(block, bytes, readSync(fd, bytes, 0, bytes.length, block * BLOCK));
    }
    lastSeen = now;
  }

  async function* chunks(): AsyncGenerator<Buffer> {
    for (let block = 0; block < blocks; block++) {
      const bytes = bufferFor(block);
      verify(block, bytes, readSync(fd, bytes, 0, bytes.length, block * BLOCK));
      yield bytes;
    }
  }

  return () => Object.assign(chunks(), { check });
}
