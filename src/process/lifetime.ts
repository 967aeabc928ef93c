import { LoadError, OutputClosed, RunError } from "../model/errors.ts";
import { messageOf } from "../model/values.ts";
import { captureScriptOutput } from "../output/script-output.ts";
import { writeErr } from "../output/streams.ts";
import { safe } from "../output/text.ts";
import { unlessStalled } from "./stalls.ts";

/* The ways in which user code can end the process, each turned into an error. */

export interface Ending {
  /** Reports an error in full and ends the process. */
  crash(error: unknown): void;
  /** Reports an error at once, in one line, and gives the exit status for it. */
  statusNow(error: Error): number;
}

let ending: Ending | undefined;
let loading: string | undefined;
/** A failure that doesn't stop the run, but must keep it from ending with 0. */
let lateFailure: Error | undefined;

/** Each is asked, as the process exits, whether that is a failure. */
export const exitChecks = new Set<(status: number) => Error | undefined>();

/** Call before any user code runs. */
export function superviseProcess(given: Ending): void {
  ending = given;
  for (const event of ["uncaughtException", "unhandledRejection"] as const) {
    process.on(event as "uncaughtException", (error) => {
      // A script with a handler of its own decides whether to go on. Some handlers only log, and leave the rest to Node.
      if (process.listenerCount(event) > 1)
        lateFailure ??= new RunError(`nothing caught an error: ${safe(messageOf(error))}`);
      else given.crash(loading === undefined ? error : new LoadError(`${loading} failed to load`, { cause: error }));
    });
  }
  process.on("exit", (status) => {
    const early =
      loading !== undefined &&
      !isEnding &&
      new LoadError(`${loading} called process.exit(${status}) while it was being loaded`);
    const error = early || [...exitChecks].map((check) => check(status)).find(Boolean) || (status === 0 && lateFailure);
    if (error) process.exitCode = given.statusNow(error);
  });
  captureScriptOutput((error) => {
    if (error instanceof OutputClosed) endNow(error);
    lateFailure ??= error as Error;
  });
}

let isEnding = false;
let endedBy: unknown;

/** Why callfn is cutting the process short, if it is. */
export const reasonForEnding = (): unknown => endedBy;

/** Exits with a status that is already decided. */
export function exit(status?: number, reason?: unknown): never {
  isEnding = true;
  if (reason !== undefined) endedBy = reason;
  process.exit(status ?? process.exitCode);
}

/** Ends the process over something that can't be waited for. `leave` is for callers that can't use `process.exit`. */
export function endNow(error: Error, leave: (status: number) => void = exit): void {
  isEnding = true;
  endedBy = error;
  leave(ending?.statusNow(error) ?? 1);
}

/** Runs a module's top level, during which any way of failing is a failure to load. */
export async function whileLoading<Loaded>(word: string, load: () => Loaded | Promise<Loaded>): Promise<Loaded> {
  loading = word;
  try {
    const stalled = () => new LoadError(`${word} never finished loading: it awaits a promise that can never settle`);
    return await unlessStalled((async () => load())(), stalled);
  } catch (error) {
    throw error instanceof LoadError ? error : new LoadError(`${word} failed to load`, { cause: error });
  } finally {
    loading = undefined;
  }
}

const PATIENCE_MS = 2000;

/** After a result, waits for pending work as Node does. With `--exit`, for one turn, in which a stray rejection shows. */
export function awaitPendingWork(exitAtOnce: boolean | undefined): void {
  const hint =
    "callfn: the call has ended, but timers or connections keep the process alive. To quit at once, use --exit\n";
  if (exitAtOnce) setImmediate(() => exit());
  else setTimeout(() => writeErr(hint), PATIENCE_MS).unref();
}

/** Makes a failure final: nothing that runs later can turn the status back to 0. */
export function failWith(status: number): void {
  process.exitCode = status;
  process.on("exit", () => {
    process.exitCode ||= status;
  });
}

/** After a failure, pending writes get a moment, but an open connection must not hang the job. */
export function exitSoon(exitAtOnce: boolean | undefined): void {
  if (exitAtOnce) exit();
  setTimeout(exit, PATIENCE_MS).unref();
}
