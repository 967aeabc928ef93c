import { type Call, Placeholder } from "../model/call.ts";
import { mapValue } from "../model/encoding.ts";
import { isPlainObject, setOwn } from "../model/values.ts";

/** A value with more parts than this, such as a lookup table, takes too long to copy for each row. */
const MOST_PARTS = 1000;
const BYTES_A_PART = 1024;

/** Gives the value that a placeholder stands for. */
type Fill = (placeholder: Placeholder) => unknown;

/** Makes deep copies of arguments, with their placeholders filled in. A large value that rows share is left as it is. */
export function createCopier(): (value: unknown, call: Call, fill: Fill) => unknown {
  /** The call in which each large value was first seen. If it turns up in another, it is shared. */
  const large = new WeakMap<object, Call>();
  let parts = 0;
  let filled = 0;

  function copy(value: unknown, call: Call, fill: Fill): unknown {
    parts++;
    if (typeof value !== "object" || value === null) return value;
    if (value instanceof Placeholder) {
      filled++;
      return fill(value);
    }
    const first = large.get(value);
    if (first && first !== call) return value;
    const partsBefore = parts;
    const filledBefore = filled;
    const made = copyObject(value, call, fill);
    if (parts - partsBefore > MOST_PARTS && filled === filledBefore) large.set(value, call);
    return made;
  }

  function copyObject(value: object, call: Call, fill: Fill): unknown {
    if (isPlainObject(value)) {
      const made = {};
      for (const key of Object.keys(value)) setOwn(made, key, copy(value[key], call, fill));
      return made;
    }
    const inner = (part: unknown) => copy(part, call, fill);
    if (Array.isArray(value)) return value.map(inner);
    if (value instanceof Set) return new Set(Array.from(value, inner));
    if (value instanceof Map)
      return new Map(Array.from(value, ([key, part]) => [typeof key === "object" ? inner(key) : key, inner(part)]));
    if (value instanceof Uint8Array || value instanceof ArrayBuffer)
      parts += Math.floor(value.byteLength / BYTES_A_PART);
    return mapValue(value, (same) => same);
  }

  return copy;
}
