import { setOwn } from "../../model/values.ts";

/* JSON is a tree, and objects that refer to each other make one of as many branches as there are paths among them. */

export interface Walk {
  /** What stands for a part of the object at hand. */
  inner(value: unknown): unknown;
  /** The object at hand, and those that hold it. */
  above(): object[];
}

/** Gives one object's plain form, whose parts are whatever `walk.inner` gives. */
type Form = (value: object, walk: Walk) => unknown;
type Scalar = (value: unknown) => unknown;

const CIRCULAR = "[Circular]";
/** Where there is a cycle, repeats may add this many values, and this many more for each that is no repeat. */
const FREE_REPEATS = 2000;
const REPEATS_A_VALUE = 10;
const TOO_MANY = Symbol();

let shortened = 0;

/** How many values have had repeats shortened so far. */
export const shortenings = (): number => shortened;

/** A value as a tree. A reference to an object that holds it is marked, and so are repeats that would swamp it. */
export function unfold(root: object, form: Form, scalar: Scalar): unknown {
  const above: object[] = [];
  /** Kept only from the first cycle on, which most values never come to. */
  let seen: Set<object> | undefined;
  let allowance = FREE_REPEATS;
  /** A getter or a `toJSON` makes new objects each time, so all within a repeat counts as repeated. */
  let isRepeat = false;
  const walk: Walk = { inner, above: () => above };

  function inner(value: unknown): unknown {
    allowance += isRepeat ? -1 : REPEATS_A_VALUE;
    if (allowance < 0) throw TOO_MANY;
    if (typeof value !== "object" || value === null) return scalar(value);
    if (above.includes(value)) {
      seen ??= new Set();
      return CIRCULAR;
    }
    const wasRepeat = isRepeat;
    if (seen?.has(value)) isRepeat = true;
    else if (!isRepeat) seen?.add(value);
    above.push(value);
    const plain = form(value, walk);
    above.pop();
    isRepeat = wasRepeat;
    return plain;
  }

  try {
    return inner(root);
  } catch (error) {
    // A path through a large graph can overflow the stack before it has repeated anything.
    if (error !== TOO_MANY && !(seen && error instanceof RangeError)) throw error;
    return eachOnce(graphOf(root, form, scalar));
  }
}

/** One object. Its `plain` form has a Vertex in place of each object within it. */
class Vertex {
  plain: unknown;
  readonly holds: Vertex[] = [];
  readonly heldBy: Vertex[] = [];
  readonly value: object;

  constructor(value: object) {
    this.value = value;
  }
}

/** The root comes first. */
function graphOf(root: object, form: Form, scalar: Scalar): Vertex[] {
  const top = new Vertex(root);
  const all = new Map([[root, top]]);
  for (const vertex of all.values()) {
    vertex.plain = form(vertex.value, {
      inner(value) {
        if (typeof value !== "object" || value === null) return scalar(value);
        const part = all.get(value) ?? new Vertex(value);
        all.set(value, part);
        vertex.holds.push(part);
        part.heldBy.push(vertex);
        return part;
      },
      above() {
        const chain = [root];
        for (let one = vertex; one !== top; one = one.heldBy[0] as Vertex) chain.push(one.value);
        return chain;
      },
    });
  }
  return [...all.values()];
}

/** What is left once those are taken away that lead to no cycle, and those that no cycle leads to. */
function inCycles(vertices: Vertex[]): Set<Vertex> {
  const left = new Set(vertices);
  for (const [ahead, behind] of [["holds", "heldBy"] as const, ["heldBy", "holds"] as const]) {
    const links = new Map(vertices.map((one) => [one, one[ahead].length]));
    const ends = vertices.filter((one) => one[ahead].length === 0);
    for (const end of ends) {
      left.delete(end);
      for (const other of end[behind]) {
        const count = (links.get(other) as number) - 1;
        links.set(other, count);
        if (count === 0) ends.push(other);
      }
    }
  }
  return left;
}

interface Spot {
  into: Record<string, unknown>;
  key: string;
  vertex: Vertex;
  holder?: Spot;
}

/** Level by level, so that an object in a cycle is printed where it is nearest the top: a list keeps its records. */
function eachOnce(vertices: Vertex[]): unknown {
  const cyclic = inCycles(vertices);
  const printed = new Set<Vertex>();
  const top: Record<string, unknown> = {};
  const spots: Spot[] = [{ into: top, key: "root", vertex: vertices[0] as Vertex }];
  let hasShortened = false;

  function formAt(spot: Spot): unknown {
    const { vertex } = spot;
    if (printed.has(vertex)) {
      hasShortened ||= !isWithinItself(spot);
      return CIRCULAR;
    }
    if (cyclic.has(vertex)) printed.add(vertex);
    const { plain } = vertex;
    if (plain instanceof Vertex) return formAt({ ...spot, vertex: plain, holder: spot });
    if (typeof plain !== "object" || plain === null) return plain;
    const into = (Array.isArray(plain) ? [...plain] : { ...plain }) as Record<string, unknown>;
    for (const [key, part] of Object.entries(into))
      if (part instanceof Vertex) spots.push({ into, key, vertex: part, holder: spot });
    return into;
  }

  for (const spot of spots) setOwn(spot.into, spot.key, formAt(spot));
  if (hasShortened) shortened++;
  return top.root;
}

function isWithinItself({ vertex, holder }: Spot): boolean {
  for (let spot = holder; spot; spot = spot.holder) if (spot.vertex === vertex) return true;
  return false;
}
