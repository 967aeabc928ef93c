import { beforeWrite, isTerminal, screen, widthOf, writeErr, writeFully } from "../../output/streams/streams.ts";
import { count, duration } from "../../output/text.ts";
import type { Standing } from "../../record/keeper.ts";
import type { Tally } from "../tally.ts";
import type { Foresight } from "./foresight.ts";

const TICK_MS = 100;
const FIRST_LOG_MS = 10_000;
const LOG_EVERY_MS = 60_000;
/** A list is counted from so long before the first line of a log, to have its total there. */
const COUNTING_MS = 4000;

interface Progress {
  done: number;
  failed: number;
  ended: number;
  total: number | undefined;
  /** Rows a second. */
  rate: number;
}

/** `before` had ended when this run began, which under `--queue` needn't be none. */
export function progressOf(tally: Tally, elapsedMs: number, ofAll?: Standing, before = 0, foreseen?: number): Progress {
  const { done, failed } = ofAll ?? tally;
  const ended = done + failed + (ofAll ? 0 : tally.unknown);
  const total = ofAll ? ended + ofAll.left : (tally.total ?? (foreseen && Math.max(foreseen, tally.started)));
  return { done, failed, ended, total, rate: (Math.max(0, ended - before) / elapsedMs) * 1000 };
}

export function terminalLine(progress: Progress): string {
  const { failed, ended } = progress;
  const failures = failed > 0 ? [`${failed} failed`] : [];
  return [shareOf(progress) ?? count(ended, "row"), ...failures, ...paceOf(progress)].join("  ");
}

export function logLine(progress: Progress): string {
  const parts = [shareOf(progress), `${progress.done} done`, `${progress.failed} failed`, ...paceOf(progress)];
  return `progress: ${parts.filter(Boolean).join(", ")}`;
}

const shareOf = ({ ended, total }: Progress) =>
  total === undefined ? undefined : `${ended}/${total} (${Math.floor((ended / Math.max(total, 1)) * 100)}%)`;

function paceOf({ ended, total, rate }: Progress): string[] {
  if (!(rate > 0)) return [];
  const left = total === undefined ? [] : [`${duration(Math.ceil((total - ended) / rate) * 1000)} left`];
  return [`${rate >= 100 ? Math.round(rate) : Number(rate.toPrecision(2))}/s`, ...left];
}

/** Says whether a log's next line is due, so long into a run. Lines that a long call has kept back are not made up for. */
export function logSchedule(): (elapsedMs: number) => boolean {
  let due = FIRST_LOG_MS;
  return (elapsedMs) => {
    if (elapsedMs < due) return false;
    due = elapsedMs + LOG_EVERY_MS;
    return true;
  };
}

/** Keeps one line of progress at the foot of a terminal, out of the way of all other output. A log gets one now and then. */
export function showProgress(tally: Tally, standing: () => Standing | undefined, foresight?: Foresight) {
  const isLog = !isTerminal(2) || process.env.TERM === "dumb";
  const isDue = logSchedule();
  const started = performance.now();
  const sharesScreen = !isLog && isTerminal(1);
  let before: number | undefined;
  let isShown = false;
  /** A line that the script has begun and not ended must not be drawn over, or run into. */
  let isMidLine = false;
  const erase = () => {
    if (isShown) writeFully(2, "\r\x1b[K");
    isShown = false;
  };

  function tick(): void {
    const elapsed = performance.now() - started;
    const ofAll = standing();
    before ??= ofAll && ofAll.done + ofAll.failed;
    if (screen.hasQuestion || (isLog && elapsed < FIRST_LOG_MS - COUNTING_MS)) return;
    const progress = progressOf(tally, elapsed, ofAll, before, foresight?.total());
    if (isLog) {
      if (isDue(elapsed)) writeErr(`${isMidLine ? "\n" : ""}${logLine(progress)}\n`);
    } else if (!isMidLine) {
      // The cursor goes back to the start of the line, so that whatever bypasses `erase` overwrites it.
      writeFully(2, `\r\x1b[K${terminalLine(progress).slice(0, widthOf(2) - 1)}\r`);
      isShown = true;
    }
  }

  // Between synchronous calls, the scheduler gives timers their turn.
  const timer = setInterval(tick, TICK_MS).unref();
  beforeWrite.add((fd, data) => {
    if ((fd === 1 && !sharesScreen) || data.length === 0) return;
    erase();
    isMidLine = data.at(-1) !== "\n" && data.at(-1) !== 0x0a;
  });
  return {
    stop(): void {
      clearInterval(timer);
      foresight?.stop();
      erase();
    },
  };
}
