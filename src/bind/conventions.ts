import type { Column } from "../model/options.ts";

type DateOrder = "day" | "month";
export type DecimalMark = "." | ",";

interface Evidence<Value> {
  value: Value;
  /** The text that showed it. */
  example: string;
}

/** How one file writes dates and numbers, learned column by column from the values that can be read only one way. */
export class Conventions {
  /** Whether any value has settled anything, so that those before it are worth reading again. */
  hasLearned = false;
  /** Whether `1.234` is a fraction until the column shows otherwise. Not so where `;` hints at decimal commas. */
  pointByDefault = true;
  /** A pipe is read once, so what was assumed for a row that has run must hold for the rest. */
  readonly isReadOnce: boolean;
  /** Whether a backslash starts an escape, as in a database's dump. */
  hasEscapes = false;
  /** Whether `--null` or the format says how a null is written. */
  hasStatedNull = false;
  /** The columns that `--column` gives other names. */
  readonly columns: Column[];
  /** Hears of a value that is passed on, but in doubt. */
  readonly warn: (message: string, kind: string) => void;
  readonly #doubts = new Set<string>();
  readonly #orders = new Map<string, Evidence<DateOrder>>();
  readonly #marks = new Map<string, Evidence<DecimalMark>>();
  readonly #marksInUse = new Set<DecimalMark>();

  constructor(isReadOnce = false, columns: Column[] = [], warn: Conventions["warn"] = () => {}) {
    this.isReadOnce = isReadOnce;
    this.columns = columns;
    this.warn = warn;
  }

  /** Warns only of the first value of each kind in a column. */
  doubt(column: string, kind: string, message: () => string): void {
    const key = `${kind} ${column}`;
    if (this.#doubts.has(key)) return;
    this.#doubts.add(key);
    this.warn(message(), kind);
  }

  learnEscapes(): void {
    this.hasEscapes = true;
    this.hasLearned = true;
  }

  orderOf(column: string): DateOrder | undefined {
    return this.#orders.get(column)?.value;
  }

  /** The column's own mark, else the one that all other columns agree on. */
  markOf(column: string): DecimalMark | undefined {
    const own = this.#marks.get(column);
    if (own) return own.value;
    return this.#marksInUse.size === 1 ? [...this.#marksInUse][0] : undefined;
  }

  /** Records what a value shows. Returns an earlier value that showed the opposite, if there is one. */
  learnOrder(column: string, value: DateOrder, example: string): string | undefined {
    return this.#learn(this.#orders, column, value, example);
  }

  learnMark(column: string, value: DecimalMark, example: string): string | undefined {
    if (!this.#marks.has(column)) this.#marksInUse.add(value);
    return this.#learn(this.#marks, column, value, example);
  }

  #learn<Value>(known: Map<string, Evidence<Value>>, column: string, value: Value, example: string) {
    const earlier = known.get(column);
    if (earlier) return earlier.value === value ? undefined : earlier.example;
    known.set(column, { value, example });
    this.hasLearned = true;
    return undefined;
  }
}
