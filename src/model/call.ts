import type { Module, Signature, Step, Target } from "./catalog.ts";
import type { Problem } from "./problem.ts";
import type { Built, ShapeOf } from "./shape.ts";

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
}

export type Need =
  | { kind: "signal" }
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
      once: boolean;
      open(): unknown;
      close?(): void;
      digest?(): string;
      failure?: Error;
    };

/** Stands among converted arguments for a value that exists only at the time of the call. */
export class Placeholder {
  readonly need: Need;
  constructor(need: Need) {
    this.need = need;
  }
}

export const takesSignal = (call: Call): boolean => call.placeholders.some(isSignal);

const isSignal = ({ need }: Placeholder) => need.kind === "signal";
