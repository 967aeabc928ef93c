/** 64 bits that tell texts apart. Not `node:crypto`, whose loading alone would be a tenth of a warm call. */
export function digest(text: string): string {
  let high = 0x811c9dc5;
  let low = text.length;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    high = Math.imul(high ^ code, 0x01000193);
    low = Math.imul(low + code, 0x5bd1e995) ^ (low >>> 15);
  }
  return hex(high) + hex(low);
}

/** The same for whole files, four bytes at a step. `name` counts as part of the content. */
export function digestBytes(bytes: Uint8Array, name = ""): string {
  const words = wordsOf(bytes);
  let high = 0x01000193;
  let low = words.length;
  for (let index = 0; index < words.length; index++) {
    const word = words[index] as number;
    high = Math.imul(high ^ word, 0x2c1b3c6d);
    high ^= high >>> 13;
    low = Math.imul(low + word, 0x5bd1e995);
    low ^= low >>> 15;
  }
  return digest(`${high} ${low} ${bytes.subarray(words.length * 4).join()} ${name}`);
}

/** Tells whether stored bytes have been damaged. Several times quicker than a digest. */
export function checksum(bytes: Uint8Array): number {
  const words = wordsOf(bytes);
  let sum = bytes.length;
  for (let index = 0; index < words.length; index++) sum = (((sum << 5) | (sum >>> 27)) + (words[index] as number)) | 0;
  for (let index = words.length * 4; index < bytes.length; index++)
    sum = (Math.imul(sum, 257) + (bytes[index] as number)) | 0;
  return sum;
}

function wordsOf(bytes: Uint8Array): Int32Array {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  return new Int32Array(aligned.buffer, aligned.byteOffset, bytes.length >>> 2);
}

const hex = (half: number) => (half >>> 0).toString(16).padStart(8, "0");
