import { writeErr } from "../streams/streams.ts";
import { count, duration } from "../text.ts";

/** What `--time` reports, in milliseconds. */
export interface Timings {
  load: number;
  calls: number[];
}

export function reportTimings({ load, calls }: Timings): void {
  const sorted = Float64Array.from(calls).sort();
  const at = (index: number) => sorted[Math.floor(index)] ?? 0;
  const median = (at((sorted.length - 1) / 2) + at(sorted.length / 2)) / 2;
  const spread = `min ${duration(at(0))}, median ${duration(median)}, max ${duration(at(sorted.length - 1))}`;
  const called =
    calls.length === 1
      ? `call ${duration(median)}`
      : `${count(calls.length, "call")}${calls.length > 0 ? `: ${spread}` : ""}`;
  writeErr(`time: load ${duration(load)}, ${called}\n`);
}
