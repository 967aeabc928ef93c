import { beforeWrite, isTerminal, screen, widthOf, writeFully } from "../../output/streams/streams.ts";
import { count, duration } from "../../output/text.ts";
import type { Standing } from "../../record/keeper.ts";
import type { Tally } from "../tally.ts";

const REDRAW_MS = 100;

/** `before` had ended when this run began, which under `--queue` needn't be none. */
export function progressLine(tally: Tally, elapsedMs: number, ofAll?: Standing, before = 0): string {
  const { done, failed } = ofAll ?? tally;
  const ended = done + failed + (ofAll ? 0 : tally.unknown);
  const total = ofAll ? ended + ofAll.left : tally.total;
  const rate = (Math.max(0, ended - before) / elapsedMs) * 1000;
  const parts = [
    total === undefined
      ? count(ended, "row")
      : `${ended}/${total} (${Math.floor((ended / Math.max(total, 1)) * 100)}%)`,
  ];
  if (failed > 0) parts.push(`${failed} failed`);
  if (rate > 0) parts.push(`${rate >= 100 ? Math.round(rate) : Number(rate.toPrecision(2))}/s`);
  if (rate > 0 && total !== undefined) parts.push(`${duration(Math.ceil((total - ended) / rate) * 1000)} left`);
  return parts.join("  ");
}

/** Keeps one line of progress at the foot of a terminal, out of the way of all other output. Nothing in a pipe. */
export function showProgress(tally: Tally, standing: () => Standing | undefined): { stop(): void } {
  if (!isTerminal(2) || process.env.TERM === "dumb") return { stop() {} };
  const started = performance.now();
  const sharesScreen = isTerminal(1);
  let before: number | undefined;
  let isShown = false;
  /** A line that the script has begun and not ended must not be drawn over. */
  let isMidLine = false;
  const erase = () => {
    if (isShown) writeFully(2, "\r\x1b[K");
    isShown = false;
  };
  // The cursor goes back to the start of the line, so that whatever bypasses `erase` overwrites it.
  const timer = setInterval(() => {
    const ofAll = standing();
    before ??= ofAll && ofAll.done + ofAll.failed;
    if (isMidLine || screen.hasQuestion) return;
    writeFully(
      2,
      `\r\x1b[K${progressLine(tally, performance.now() - started, ofAll, before).slice(0, widthOf(2) - 1)}\r`,
    );
    isShown = true;
  }, REDRAW_MS).unref();
  beforeWrite.add((fd, data) => {
    if ((fd === 1 && !sharesScreen) || data.length === 0) return;
    erase();
    isMidLine = data.at(-1) !== "\n" && data.at(-1) !== 0x0a;
  });
  return {
    stop() {
      clearInterval(timer);
      erase();
    },
  };
}
