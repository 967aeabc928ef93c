import { loosely } from "../../model/names.ts";
import { childrenOf, type Shape } from "../../model/shape.ts";
import type { Follow } from "../catalog.ts";

/** How many fields are read for one function, and how many more when the arguments reach beyond those. */
export const USUAL_FIELDS = 600;
const FOLLOWED_FIELDS = 30_000;
/** Generic objects can expand without end. This counts distinct types: an ordinary recursive type is a cycle, and has no limit here. */
const DEEPEST_OBJECT = 64;

/** The objects whose fields are yet to be read. It decides how much of a huge type is. */
export class UnreadObjects {
  readonly #reads = new Map<Shape, () => Shape>();

  /** A shape that turns into what `read` gives, once `expand` reaches it. */
  add(read: () => Shape): Shape {
    const shape: Shape = { kind: "unread" };
    this.#reads.set(shape, read);
    return shape;
  }

  /** Reads the objects within `roots`, nearest first, until `fields` fields have been read; then those to follow. */
  expand(roots: Shape[], fields: number, follow?: Follow): void {
    this.#walk(roots, fields, () => true);
    const names = new Set(Array.isArray(follow) ? follow : []);
    if (follow) this.#walk(roots, FOLLOWED_FIELDS, (name) => follow === "all" || names.has(loosely(name)));
  }

  #walk(roots: Shape[], budget: number, isWanted: (field: string) => boolean): void {
    const queue = new Map(roots.map((shape) => [shape, 0]));
    let left = budget;
    for (const [shape, depth] of queue) {
      const read = this.#reads.get(shape);
      if (read) {
        if (left <= 0 || depth > DEEPEST_OBJECT) continue;
        this.#reads.delete(shape);
        Object.assign(shape, read());
      }
      const add = (child: Shape, step: number) => queue.has(child) || queue.set(child, depth + step);
      if (shape.kind !== "object") for (const child of childrenOf(shape)) add(child, 0);
      else if (left > 0) {
        left -= shape.fields.length + 1;
        for (const field of shape.fields) if (isWanted(field.name)) add(field.shape, 1);
        if (shape.index) add(shape.index.value, 1);
      }
    }
  }
}
