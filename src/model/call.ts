import type { ClassRef, Module, Signature, Step, Target } from "./catalog.ts";
import type { Problem } from "./problem.ts";
import { type Built, isClass, type Shape, type ShapeOf, shapesWithin } from "./shape.ts";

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

/** How an instance is made from what was written. */
export type Maker =
  | { as: "data"; ref: ClassRef }
  | { as: "value"; ref: ClassRef; by: "from" | "new" }
  /** `ref` is a subclass. */
  | { as: "Request"; ref?: ClassRef }
  | { as: "Headers" | "URLSearchParams" | "FormData"; ref?: undefined }
  | { as: "File"; ref?: undefined };

export type Need =
  | { kind: "callback" }
  /** `from` may hold placeholders itself. `unless` is what the word means if it turns out to name an export. */
  | { kind: "made"; maker: Maker; from: unknown; at: string; where?: string; unless?: Need & { kind: "export" } }
  | { kind: "signal" }
  /** In a row that a queue stores, a part that the command line gives, or the element at `index` of one. */
  | { kind: "shared"; index?: number }
  /** An item of `--each`, which is passed as it is. The place where items will go has a `label` instead. */
  | { kind: "item"; value?: unknown; label?: string }
  /** From the setup file: a provider's value, or an instance from its `construct`. */
  | { kind: "provided"; name: string }
  | { kind: "built"; built: Built }
  /** `source` is filled in once the name has been checked. */
  | { kind: "export"; word: string; at: string; shape: ShapeOf<"export">; source?: { module: Module; steps: Step[] } }
  /** `label` is the file that is streamed, or the parameter that was given `elements`. Stdin opens only `once`.
   * `digest` is of a file's content.
   * `failure` keeps bad input from passing unnoticed if the function catches it. */
  | {
      kind: "stream";
      label: string;
      elements?: unknown[];
      /** Present if its elements may hold instances to make, with the classes of those. */
      classes?: ClassRef[];
      once: boolean;
      open(): unknown;
      close?(): void;
      digest?(): string;
      failure?: Error;
    };

/** Stands among converted arguments for a value that exists only at the time of the call. */
export class Placeholder {
  need: Need;
  constructor(need: Need) {
    this.need = need;
  }
}

export const takesSignal = (call: Call): boolean => call.placeholders.some(isSignal);

const isSignal = ({ need }: Placeholder) => need.kind === "signal";

/** What a stream's need says of elements of this shape. */
export function classesWithin(element: Shape): ClassRef[] | undefined {
  const classes = [...shapesWithin([element])].filter(isClass);
  const refOf = (shape: Shape) => (shape.kind === "value" ? shape.ref : shape.kind === "object" && shape.makes?.ref);
  return classes.length > 0 ? classes.flatMap((shape) => refOf(shape) || []) : undefined;
}

/** The classes that must be loaded to meet a need. */
export function classesOf(need: Need): ClassRef[] {
  if (need.kind === "made") return need.maker.ref ? [need.maker.ref] : [];
  return (need.kind === "stream" && need.classes) || [];
}
