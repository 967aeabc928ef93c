import { Placeholder } from "../../model/call.ts";
import { mapValue } from "../../model/encoding.ts";

/** Objects as they first were. One that several rows hold may be changed by a call, and must still name the same rows. */
export class FirstStates {
  readonly #copies = new WeakMap<object, unknown>();
  isEmpty = true;

  /** The value with each object in it as it was when that was first seen here. */
  remember<Value>(value: Value): Value {
    if (typeof value !== "object" || value === null || value instanceof Placeholder) return value;
    if (!this.#copies.has(value)) {
      const copy = mapValue(value, (inner) => (inner === value ? inner : this.remember(inner)));
      this.#copies.set(value, copy);
      this.isEmpty = false;
    }
    return this.#copies.get(value) as Value;
  }

  /** The same for the objects that are remembered, and the others as they are. */
  recall(value: unknown): unknown {
    return mapValue(value, (object) => this.#copies.get(object) ?? object);
  }
}
