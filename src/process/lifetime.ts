import { closeSync } from "node:fs";
import { LateError, LoadError, OutputClosed, RunError, TeardownError } from "../model/errors.ts";
import { reallyExit } from "../model/node-internals.ts";
import type { Options } from "../model/options.ts";
import type { RowName } from "../model/row.ts";
import { messageOf } from "../model/values.ts";
import { captureScriptOutput } from "../output/streams/script-output.ts";
import { writeErr } from "../output/streams/streams.ts";
import { safe } from "../output/text.ts";
import { type Fault, watchForFaults } from "./faults.ts";
import { createInterrupts } from "./interrupts.ts";
import type { Policy } from "./policy.ts";
import { unlessStalled, watchForStalls } from "./stalls.ts";
import { tearDown } from "./teardown.ts";
import { nextTurn } from "./turns.ts";
import { followUnawaited, LONGEST_WAIT_MS, type Unawaited } from "./unawaited.ts";

/** The run of calls that is under way. */
interface Run {
  /** An error that belongs to no call in flight: no new call may start. */
  stop(error: unknown): void;
  /** Tells every call in flight to stop, as the process is about to end. */
  abort(reason: unknown): void;
  /** The process is ending under it, over `reason` or by the script's `process.exit`. Gives the run's own failure. */
  abandon(reason: unknown, status: number): unknown;
}

type State =
  | { name: "running" }
  | { name: "loading"; word: string }
  /** The calls have ended, and the process waits for the work that they left pending. */
  | { name: "waiting" }
  /** The status is decided, and the process is on its way out. */
  | { name: "exiting" };

const PATIENCE_MS = 2000;
const STILL_ALIVE =
  "callfn: the call has ended, but timers or connections keep the process alive. To quit at once, use --exit\n";
const DURING_WAIT =
  "a failure came once teardown had begun to wait for work that the function left running: await that work. It was";
const AFTER_TEARDOWN =
  "a failure came once teardown had begun. If the function left work running, teardown may have cut it off: await that work, or wait for it after the yield. It was";

/** The one owner of how a process, or a thread of it, ends. Make it before any user code runs. */
export class Lifetime {
  readonly faults = watchForFaults((fault, row) => this.onStray(fault, row));
  readonly stalls = watchForStalls();
  readonly interrupts = createInterrupts(
    (reason) => this.cutShort(reason),
    (reason) => this.quit(reason),
  );
  /** What must be done however the process ends, such as releasing a lock. */
  readonly atExit = new Set<() => void>();
  run: Run | undefined;
  /** While somebody is at the REPL, hears the errors that would have ended or failed the process. */
  onReplError: ((error: unknown) => void) | undefined;

  readonly #policy: Policy;
  #state: State = { name: "running" };
  /** The last status that the script set, which is held here while calls are told apart. */
  #ownStatus = 0;
  /** The status of a failure. Nothing that runs later can turn it back to 0. */
  #failure = 0;
  /** A failure that doesn't stop the run, but must keep it from ending with 0. */
  #quietFailure: unknown;
  readonly #steps: (() => Promise<unknown>)[] = [];
  readonly #firstSteps: (() => Promise<unknown>)[] = [];
  #unawaited: Unawaited | undefined;
  #waiting: Promise<void> | undefined;
  #teardown = Promise.resolve();
  /** Once teardown has begun, what to say of a failure. */
  #teardownRemark: string | undefined;
  #hasFailedLate = false;
  #isPatient = true;

  constructor(policy: Policy) {
    this.#policy = policy;
    process.on("exit", this.#onExit);
    captureScriptOutput((error) => {
      if (error instanceof OutputClosed) this.quit(error);
      this.#quietFailure ??= error;
    });
  }

  get isExiting(): boolean {
    return this.#state.name === "exiting";
  }

  /** Adds a step to those that run, the latest first, once the calls have ended in any way that leaves time for it. */
  onTeardown(step: () => Promise<unknown>, when?: "first"): void {
    (when ? this.#firstSteps : this.#steps).push(step);
    for (const signal of ["SIGINT", "SIGTERM"] as const) this.interrupts.watch(signal);
  }

  /** Adds a step that runs after all others, if they do. It is not worth watching a signal for. */
  afterTeardown(step: () => Promise<unknown>): void {
    this.#steps.unshift(step);
  }

  /** Looks out for work that calls leave running. That slows every promise, so it is only for providers with a teardown, or a record. */
  followWork(): void {
    this.#unawaited ??= followUnawaited(this.faults, this.stalls);
  }

  /** Lets the work that the calls left running finish, and then takes the steps. */
  async tearDown(extraMs = 0): Promise<void> {
    this.#waiting = this.#unawaited?.wait();
    // With no steps, nothing could cut that work off, and the wait serves only to warn of it.
    if (this.#steps.length + this.#firstSteps.length === 0) return this.#teardown;
    this.#teardownRemark = DURING_WAIT;
    await this.#waiting;
    await this.#takeSteps(extraMs);
  }

  /** Reports each step's failure, which is the command's unless that has failed already. */
  #takeSteps(extraMs = 0): Promise<void> {
    const steps = [...this.#steps.splice(0), ...this.#firstSteps.splice(0)];
    if (steps.length === 0) return this.#teardown;
    this.#teardownRemark = AFTER_TEARDOWN;
    this.#teardown = this.#teardown.then(async () => {
      for (const error of await tearDown(steps, this.stalls, extraMs)) {
        this.#hasFailedLate = true;
        await (this.#failure ? this.#policy.report(error) : this.#fail(error));
      }
    });
    return this.#teardown;
  }

  keepStatus(status: number): void {
    this.#ownStatus = status;
  }

  /** Takes a fault that no call in flight answers for. */
  onStray(fault: Fault, row: RowName | undefined): void {
    if (this.#policy.passOn && this.#state.name !== "loading") this.#policy.passOn(fault, row);
    else if (fault.kind === "status") {
      this.keepStatus(fault.status);
      if (row?.origin) void this.#policy.report(new LateError(row, `process.exitCode = ${fault.status}`));
    } else if (this.onReplError) this.onReplError(fault.error);
    else if (fault.isHandled) {
      this.#quietFailure ??= new RunError(`nothing caught an error: ${safe(messageOf(fault.error))}`);
      if (row?.origin) void this.#policy.report(new LateError(row, fault.error));
    } else if (this.run && this.#state.name === "running") this.run.stop(this.#explain(fault.error, row));
    else if (fault.kind === "rejection" && row?.origin && this.#sparesOtherRows()) {
      this.#hasFailedLate = true;
      void this.#fail(this.#explain(fault.error, row));
    } else this.cutShort(this.#explain(fault.error, row));
  }

  /** The other rows count as done too, so the work that they left still gets its time. */
  #sparesOtherRows(): boolean {
    return this.#unawaited !== undefined && this.#state.name === "waiting" && this.#isPatient;
  }

  /** Runs a module's top level, during which any way of failing is a failure to load. */
  async whileLoading<Loaded>(
    word: string,
    load: () => Loaded | Promise<Loaded>,
    failed = "failed to load",
  ): Promise<Loaded> {
    const before = this.#state;
    const state: State = { name: "loading", word };
    if (before.name === "running") this.#state = state;
    const stalled = () => new LoadError(`${word} never finished loading: it awaits a promise that can never settle`);
    try {
      const loaded = await unlessStalled(this.stalls, this.faults.runApart(load), stalled);
      await nextTurn();
      return loaded;
    } catch (error) {
      throw error instanceof LoadError ? error : new LoadError(`${word} ${failed}`, { cause: error });
    } finally {
      if (this.#state === state) this.#state = before;
    }
  }

  /** Ends a command that has run its course. */
  async end(failure: { error: unknown; isOrderly: boolean } | undefined, options: Options = {}): Promise<void> {
    if (this.#state.name === "exiting") return;
    this.#state = { name: "waiting" };
    if (failure) await this.#fail(failure.error);
    this.#unawaited?.limitBy(options);
    // Each worker thread waits for its own calls' work, within a step of this one's.
    await this.tearDown(options.threads ? LONGEST_WAIT_MS : 0);
    if (this.isExiting) return;
    this.interrupts.restore();
    process.exitCode ||= this.#ownStatus || undefined;
    // Last, so that no listener of the script's has the final word on the status.
    process.off("exit", this.#onExit).on("exit", this.#onExit);
    if (options.exit) await nextTurn().then(() => this.#state.name === "waiting" && process.exit());
    else void this.#losePatience(failure !== undefined && !failure.isOrderly);
  }

  /** After a throw, an open connection must not hang the job. */
  async #losePatience(hasThrown: boolean): Promise<void> {
    await this.#waiting;
    setTimeout(() => {
      this.#isPatient = false;
      if (hasThrown || this.#hasFailedLate) process.exit();
      writeErr(STILL_ALIVE);
    }, PATIENCE_MS).unref();
  }

  /** Ends the process over something that can't be waited for. */
  cutShort(error: unknown): void {
    if (this.#state.name === "exiting") return;
    this.#state = { name: "exiting" };
    this.run?.stop(error);
    this.run?.abort(error);
    this.#unawaited?.limitBy({ exit: true });
    void this.#fail(error)
      .then(() => this.#takeSteps())
      .finally(() => {
        this.#abandonRun(error);
        process.exit(this.#failure);
      });
  }

  /** Ends the process without another turn of the event loop. `isBlocked` says that a busy loop was broken into. */
  quit(error: unknown, isBlocked = false): void {
    this.#state = { name: "exiting" };
    this.#failNow(error);
    this.#abandonRun(error);
    if (!isBlocked) process.exit(this.#failure);
    process.emit("exit", this.#failure);
    // Node would announce that it is waiting for the watchdog, which it takes for a debugger.
    closeSync(2);
    reallyExit(this.#failure);
  }

  #explain(cause: unknown, row: RowName | undefined): unknown {
    if (row?.origin) return new LateError(row, cause);
    if (this.#teardownRemark) return new TeardownError(this.#teardownRemark, { cause });
    return this.#state.name === "loading" ? new LoadError(`${this.#state.word} failed to load`, { cause }) : cause;
  }

  async #fail(error: unknown): Promise<void> {
    this.#decide(error);
    await this.#policy.report(error);
  }

  #failNow(error: unknown): void {
    this.#decide(error);
    this.#policy.reportNow(error);
  }

  #decide(error: unknown): void {
    this.#failure = this.#policy.statusOf(error, Number(process.exitCode ?? 0) || this.#ownStatus);
    process.exitCode = this.#failure;
  }

  #abandonRun(reason: unknown, status = this.#failure): void {
    const { run } = this;
    this.run = undefined;
    const failure = run?.abandon(reason, status);
    if (failure && status === 0) this.#failNow(failure);
  }

  readonly #onExit = (given: number): void => {
    const status = process.exitCode === undefined ? this.#ownStatus : given;
    const state = this.#state;
    const early = state.name === "loading" && `${state.word} called process.exit(${status}) while it was being loaded`;
    const reason = early ? new LoadError(early) : undefined;
    if (reason) this.#failNow(reason);
    this.#abandonRun(reason, this.#failure || status);
    if (this.#quietFailure && !this.#failure && status === 0) this.#failNow(this.#quietFailure);
    for (const action of this.atExit) action();
    process.exitCode = Number(process.exitCode ?? 0) || this.#failure || this.#ownStatus;
  };
}
