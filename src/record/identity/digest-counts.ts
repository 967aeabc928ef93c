/** An entry is the four words of a digest, and then its count. */
const ENTRY = 5;
const COUNT = 4;

/** The digest that was last looked up, as words. A row's is looked up several times in turn. */
const key = new Int32Array(4);
let keyText = "";

/** Counts by digest, in a fraction of the time and memory of a Map, and with no limit of 16 million keys. */
export class DigestCounts {
  size = 0;
  /** In the order of their coming, from 1. */
  #entries = new Int32Array(ENTRY * 512);
  /**
   * The only part that is visited at random, and so kept small. A slot is 0 while it is free. Otherwise its low bits
   * number an entry, and the rest repeat those of the entry's first word, which spares a look at most others.
   */
  #index = new Int32Array(1024);

  /** `variant` makes another key of the same digest. */
  get(digest: string, variant = 0): number {
    const slot = this.#index[this.#find(firstWord(digest, variant))] as number;
    return this.#entries[this.#startOf(slot) + COUNT] as number;
  }

  /** Counts one more, and gives the count. */
  add(digest: string, variant = 0): number {
    const at = this.#countOf(digest, variant);
    return ++(this.#entries[at] as number);
  }

  set(digest: string, variant: number, count: number): void {
    const at = this.#countOf(digest, variant);
    this.#entries[at] = count;
  }

  /** The place of the key's count among the entries, where it is added if it is new. */
  #countOf(digest: string, variant: number): number {
    if ((this.size + 2) * ENTRY > this.#entries.length) this.#grow();
    const first = firstWord(digest, variant);
    const at = this.#find(first);
    if (this.#index[at] === 0) {
      const entries = this.#entries;
      const start = ++this.size * ENTRY;
      entries[start] = first;
      for (let word = 1; word < 4; word++) entries[start + word] = key[word] as number;
      this.#index[at] = (first & -this.#index.length) | this.size;
    }
    return this.#startOf(this.#index[at] as number) + COUNT;
  }

  #startOf(slot: number): number {
    return (slot & (this.#index.length - 1)) * ENTRY;
  }

  /** The place in the index of the key, or the free one where it would go. */
  #find(first: number): number {
    const index = this.#index;
    const entries = this.#entries;
    const mask = index.length - 1;
    for (let at = first & mask; ; at = (at + 1) & mask) {
      const slot = index[at] as number;
      if (slot === 0) return at;
      if (((slot ^ first) & ~mask) !== 0) continue;
      const start = this.#startOf(slot);
      let same = entries[start] === first ? 1 : 0;
      while (same > 0 && same < 4 && entries[start + same] === key[same]) same++;
      if (same === 4) return at;
    }
  }

  #grow(): void {
    const entries = new Int32Array(this.#entries.length * 2);
    entries.set(this.#entries);
    const index = new Int32Array(this.#index.length * 2);
    const mask = index.length - 1;
    for (let number = 1; number <= this.size; number++) {
      const first = entries[number * ENTRY] as number;
      let at = first & mask;
      while (index[at] !== 0) at = (at + 1) & mask;
      index[at] = (first & ~mask) | number;
    }
    this.#entries = entries;
    this.#index = index;
  }
}

/** Leaves the digest in `key`. */
function firstWord(digest: string, variant: number): number {
  if (digest !== keyText) {
    keyText = digest;
    for (let word = 0; word < 4; word++) {
      let bits = 0;
      for (let index = word * 8; index < word * 8 + 8; index++) {
        const code = digest.charCodeAt(index);
        // Without a branch, which random digits would mislead half of the time.
        bits = (bits << 4) | ((code & 15) + 9 * (code >> 6));
      }
      key[word] = bits;
    }
  }
  return ((key[0] as number) + Math.imul(variant, 0x9e3779b1)) | 0;
}
