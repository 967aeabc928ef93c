/** A slot holds the four words of a digest, and then its count, which is 0 while the slot is free. */
const SLOT = 5;

/** Counts by digest, in a fraction of the time and memory of a Map, and with no limit of 16 million keys. */
export class DigestCounts {
  size = 0;
  #slots = new Int32Array(SLOT * 1024);
  readonly #key = new Int32Array(4);

  /** `variant` makes another key of the same digest. */
  get(digest: string, variant = 0): number {
    return this.#slots[this.#find(this.#keyOf(digest, variant), 0) + 4] as number;
  }

  /** Counts one more, and gives the count. */
  add(digest: string, variant = 0): number {
    if (this.size * SLOT * 1.5 > this.#slots.length) this.#grow();
    const key = this.#keyOf(digest, variant);
    const at = this.#find(key, 0);
    const count = (this.#slots[at + 4] as number) + 1;
    if (count === 1) this.size++;
    this.#put(at, key, 0, count);
    return count;
  }

  #keyOf(digest: string, variant: number): Int32Array {
    for (let word = 0; word < 4; word++) {
      let bits = 0;
      for (let index = word * 8; index < word * 8 + 8; index++) {
        const code = digest.charCodeAt(index);
        bits = (bits << 4) | (code > 57 ? code - 87 : code - 48);
      }
      this.#key[word] = word === 0 ? bits + Math.imul(variant, 0x9e3779b1) : bits;
    }
    return this.#key;
  }

  /** The slot of the key that starts at `from`, or the free one where it would go. */
  #find(key: Int32Array, from: number): number {
    const slots = this.#slots;
    const mask = slots.length / SLOT - 1;
    for (let index = (key[from] as number) & mask; ; index = (index + 1) & mask) {
      const at = index * SLOT;
      let same = 0;
      while (same < 4 && slots[at + same] === key[from + same]) same++;
      if (same === 4 || slots[at + 4] === 0) return at;
    }
  }

  #put(at: number, key: Int32Array, from: number, count: number): void {
    for (let word = 0; word < 4; word++) this.#slots[at + word] = key[from + word] as number;
    this.#slots[at + 4] = count;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(old.length * 2);
    for (let from = 0; from < old.length; from += SLOT)
      if (old[from + 4] !== 0) this.#put(this.#find(old, from), old, from, old[from + 4] as number);
  }
}
