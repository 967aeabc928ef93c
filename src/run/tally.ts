import type { Verdict } from "../call/verdict.ts";
import { isStopped } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import type { Row } from "../model/row.ts";
import type { Timings } from "../output/results/timing.ts";
import type { RunOutcome } from "../record/run-record.ts";

const sizeOf = ({ parts }: Row) => parts?.length ?? 1;

/** How a run stands, and with that whether it goes on. Others tell it what happens, and only it writes its fields. */
export class Tally {
  started = 0;
  done = 0;
  failed = 0;
  unknown = 0;
  /** Done before, or by another process. */
  skipped = 0;
  /** Done, with a result that would have failed under `-e`. */
  doubtful = 0;
  /** How many calls this run has to make, once that is known. */
  total: number | undefined;
  isAtLimit = false;
  firstFailure: { error: unknown } | undefined;
  /** Something other than a failed row that ended the run. `isShown` says that it has been reported. */
  stoppedBy: { error: unknown; isShown?: boolean } | undefined;
  readonly timings: Timings | undefined;

  readonly #goesOn: boolean;
  #failuresLeft: number;
  readonly #listeners: (() => void)[] = [];
  #isHalted = false;
  #hasSeenLastRow = false;
  #mayLeaveRows = false;

  constructor({ time, keepGoing, maxFailures }: Options) {
    this.timings = time ? { load: 0, calls: [] } : undefined;
    this.#goesOn = keepGoing === true || maxFailures !== undefined;
    this.#failuresLeft = maxFailures ?? Number.POSITIVE_INFINITY;
  }

  expect(total: number): void {
    this.total = total;
  }

  /** Every row has been taken, or as many as `--limit` allows. */
  seeLastRow(): void {
    this.total = this.started;
    this.#hasSeenLastRow = true;
  }

  outcome(): RunOutcome {
    const { done, failed, total = null } = this;
    const isOver = this.#hasSeenLastRow || this.#isHalted;
    const isFinished = this.#hasSeenLastRow && !this.#mayLeaveRows && !this.stoppedBy;
    return { state: isFinished ? "finished" : isOver ? "stopped" : "running", done, failed, total };
  }

  skip(rows: number): void {
    this.skipped += rows;
  }

  reachLimit(mayLeaveRows: boolean): void {
    this.isAtLimit = true;
    this.#mayLeaveRows = mayLeaveRows;
  }

  begin(row: Row): void {
    this.started += sizeOf(row);
  }

  count(row: Row, verdict: Verdict): void {
    if (verdict.kind === "done") {
      this.done += sizeOf(row);
      if (verdict.meansFailure) this.doubtful += sizeOf(row);
      if (verdict.printError) this.#fail(verdict.printError, true);
    } else if (isStopped(verdict.error)) this.stop(verdict.error);
    else {
      this[verdict.kind] += sizeOf(row);
      this.#fail(verdict.error, verdict.next !== "go on");
    }
  }

  stop(error: unknown): void {
    this.stoppedBy ??= { error };
    this.#halt();
  }

  /** The process is ending under the run, and that is why the run ends, whatever came before. */
  abandon(error: unknown, isShown: boolean): void {
    this.stoppedBy = { error, isShown };
    this.#halt();
  }

  /** The last call has ended the process, and by that succeeded. */
  countExit(): void {
    this.done++;
    this.stoppedBy = undefined;
  }

  /** `listener` hears that no new call will start. Those in flight end, retries and all. */
  onHalt(listener: () => void): void {
    if (this.#isHalted) listener();
    else this.#listeners.push(listener);
  }

  #fail(error: unknown, stopsRun: boolean): void {
    this.firstFailure ??= { error };
    if (--this.#failuresLeft === 0 || (stopsRun && !this.#goesOn)) this.#halt();
  }

  #halt(): void {
    this.#isHalted = true;
    for (const listener of this.#listeners.splice(0)) listener();
  }
}
