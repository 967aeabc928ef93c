import type { Problem } from "../model/problem.ts";
import type { Shape } from "../model/shape.ts";
import type { Conventions } from "./conventions.ts";

/*
 * What a converter is handed: parsed JSON, or one of the classes below, which no JSON can be mistaken for.
 */

export abstract class Given {
  /** How it appears where a message quotes the object around it. */
  toJSON(): unknown {
    return "…";
  }
}

/**
 * Text that the declared type gives a meaning to. A file's line or cell may have stray spaces around it where it
 * isn't text, and a cell may also use its locale's number marks.
 */
export class Word extends Given {
  readonly text: string;
  readonly from: "line" | "cell" | undefined;
  constructor(text: string, from?: "line" | "cell") {
    super();
    this.text = text;
    this.from = from;
  }
  override toJSON(): string {
    return this.text;
  }
}

/** A list that was given in several pieces: words and files, each read as a list, and runs of elements. */
export class Pieces extends Given {
  readonly pieces: unknown[];
  constructor(pieces: unknown[]) {
    super();
    this.pieces = pieces;
  }
}

/** Fields that were given one by one, over an optional whole. */
export class Fields extends Given {
  readonly base: unknown;
  readonly entries: Map<string, unknown>;
  constructor(base: unknown, entries = new Map<string, unknown>()) {
    super();
    this.base = base;
    this.entries = entries;
  }
}

/** A value that needs no converting. */
export class Ready extends Given {
  readonly value: unknown;
  constructor(value: unknown) {
    super();
    this.value = value;
  }
}

/** A value that has been converted before. It stands where it `fits`, and elsewhere is converted as it is `written`. */
export class Typed extends Given {
  readonly value: unknown;
  readonly written: unknown;
  readonly fits: (shape: Shape) => boolean;

  constructor(value: unknown, written: unknown, fits: Typed["fits"]) {
    super();
    this.value = value;
    this.written = written;
    this.fits = fits;
  }
  override toJSON(): unknown {
    return this.written instanceof Given ? this.written.toJSON() : this.written;
  }
}

/** Input from a file, which is read by a file's looser rules. */
export class FromFile extends Given {
  readonly input: unknown;
  readonly origin: Origin;
  constructor(input: unknown, origin: Origin) {
    super();
    this.input = input;
    this.origin = origin;
  }
}

export interface Origin {
  /** The file's name, for messages. */
  file: string;
  line?: number;
  conventions: Conventions;
  /** JSON may stand unchecked for a type that can't be resolved. */
  trusted?: boolean;
}

export const whereIs = ({ file, line }: Pick<Origin, "file" | "line">): string =>
  line === undefined ? file : `${file}, line ${line}`;

/** A `--name:file` flag. `input/` fills in the content before anything is converted. */
export class FileArgument extends Given {
  readonly path: string;
  readonly name: string;
  readonly shape: Shape;
  content: unknown;
  constructor(path: string, name: string, shape: Shape) {
    super();
    this.path = path;
    this.name = name;
    this.shape = shape;
  }
}

/** What a converter returns in place of a value. */
export class Refusal extends Given {
  readonly problems: Problem[];
  constructor(problems: Problem[]) {
    super();
    this.problems = problems;
  }
}

export const problemsOf = (result: unknown): Problem[] => (result instanceof Refusal ? result.problems : []);

/** The refusal that sums up some results, if any of them is one. */
export function refusalAmong(results: unknown[]): Refusal | undefined {
  let problems: Problem[] | undefined;
  for (const result of results) {
    if (!(result instanceof Refusal)) continue;
    problems ??= [];
    for (const problem of result.problems) problems.push(problem);
  }
  return problems && new Refusal(problems);
}
