import { asOutputError, writeFully } from "./streams.ts";

const CAPACITY = 64 * 1024;
/** The places of the counters that come before the text. */
const [END, WRITTEN, LOCK, IS_DIRECT] = [0, 1, 2, 3];
const COUNTER_BYTES = 16;

export const createSharedBuffer = (): SharedArrayBuffer => new SharedArrayBuffer(COUNTER_BYTES + CAPACITY);

/** Text on its way to stdout. The main thread appends to it, and either thread drains it. */
export class SharedLines {
  readonly #counters: Int32Array;
  readonly #bytes: Buffer;
  #end = 0;

  constructor(buffer: SharedArrayBuffer) {
    this.#counters = new Int32Array(buffer, 0, COUNTER_BYTES / 4);
    this.#bytes = Buffer.from(buffer, COUNTER_BYTES);
  }

  /** False if the text must be written directly: it may not fit, or no thread is there to flush it. */
  append(text: string): boolean {
    if (this.#end + text.length * 3 > CAPACITY || this.#counters[IS_DIRECT] === 1) return false;
    let at = 0;
    // A few characters are copied sooner than Node is called.
    while (text.length < 16 && at < text.length && text.charCodeAt(at) < 0x80)
      this.#bytes[this.#end++] = text.charCodeAt(at++);
    if (at < text.length) this.#end += this.#bytes.write(text.slice(at), this.#end);
    Atomics.store(this.#counters, END, this.#end);
    return true;
  }

  /** Writes what has gathered. Only the thread that appends may `rewind` to the start. */
  drain(rewind: boolean): void {
    const counters = this.#counters;
    if (rewind && this.#end === 0) return;
    while (Atomics.compareExchange(counters, LOCK, 0, 1) !== 0) Atomics.wait(counters, LOCK, 1);
    try {
      const end = Atomics.load(counters, END);
      writeFully(1, this.#bytes.subarray(Atomics.load(counters, WRITTEN), end));
      Atomics.store(counters, WRITTEN, end);
    } catch (error) {
      // The main thread will then write for itself, and meet the same error.
      this.giveUp();
      throw asOutputError(error);
    } finally {
      if (rewind) for (const counter of [END, WRITTEN]) Atomics.store(counters, counter, 0);
      if (rewind) this.#end = 0;
      Atomics.store(counters, LOCK, 0);
      Atomics.notify(counters, LOCK);
    }
  }

  /** From now on, nothing gathers. */
  giveUp(): void {
    Atomics.store(this.#counters, IS_DIRECT, 1);
  }
}
