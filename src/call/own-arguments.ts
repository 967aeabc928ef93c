import { type Call, Placeholder } from "../model/call.ts";
import { mapValue } from "../model/encoding.ts";
import { MOST_PARTS } from "../model/size-limits.ts";
import { isPlainObject, setOwn } from "../model/values.ts";

const BYTES_A_PART = 1024;

/** Gives the value that a placeholder stands for. */
type Fill = (placeholder: Placeholder) => unknown;

/** Makes deep copies of arguments, with their placeholders filled in. Rows share one copy of a large value. */
export function createCopier(): (value: unknown, call: Call, fill: Fill) => unknown {
  /** The call in which each large value was first seen. Rows are known by the value itself, so no function gets that. */
  const large = new WeakMap<object, { call: Call; made: unknown }>();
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
    if (first && first.call !== call) return first.made;
    const partsBefore = parts;
    const filledBefore = filled;
    const made = copyObject(value, call, fill);
    if (parts - partsBefore > MOST_PARTS && filled === filledBefore) large.set(value, { call, made });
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
