import type { ClassRef, Module, Signature, Target } from "./catalog.ts";
import type { Need, NeedOf } from "./needs.ts";
import type { Problem } from "./problem.ts";
import { isClass, type Shape, shapesWithin } from "./shape.ts";

/** One call whose arguments have all been checked. */
export interface Call {
  module: Module;
  target: Target;
  signature: Signature;
  args: unknown[];
  /** The constructor's arguments, where the target has a `new` step. */
  newArgs?: unknown[];
  /** Present if `construct` is to be asked for the instance. `problems` count only if it gives none. */
  construct?: { problems: Problem[] };
  /** The placeholders among the arguments. */
  placeholders: Placeholder[];
  /** For the call of a row, what the command line alone gave. */
  shared?: Shared;
}

/** The arguments that all rows share. */
export interface Shared {
  /** Converted, and in their places. An object lacks the fields that only rows give. */
  values: unknown[];
  /** As they were written, by parameter. */
  inputs: unknown[];
}

/** Stands among converted arguments for a value that exists only at the time of the call. */
export class Placeholder {
  need: Need;
  constructor(need: Need) {
    this.need = need;
  }
}

/** The need that a value stands for, if it is a placeholder of this kind. */
export const needOf = <Name extends Need["kind"]>(value: unknown, kind: Name) =>
  value instanceof Placeholder && value.need.kind === kind ? (value.need as NeedOf<Name>) : undefined;

/** What an instance is yet to be made from. Any other value is itself. */
export const madeFrom = (value: unknown): unknown => needOf(value, "made")?.from ?? value;

export const needsOf = <Name extends Need["kind"]>({ placeholders }: Call, kind: Name) =>
  placeholders.flatMap((one) => needOf(one, kind) ?? []);

export const hasNeed = ({ placeholders }: Call, kind: Need["kind"]): boolean =>
  placeholders.some(({ need }) => need.kind === kind);

export const takesSignal = (call: Call): boolean => hasNeed(call, "signal");

/** What a stream's need says of elements of this shape. */
export function classesWithin(element: Shape): ClassRef[] | undefined {
  const classes = [...shapesWithin([element])].filter(isClass);
  const refOf = (shape: Shape) => (shape.kind === "value" ? shape.ref : shape.kind === "object" && shape.makes?.ref);
  return classes.length > 0 ? classes.flatMap((shape) => refOf(shape) || []) : undefined;
}
