import { DigestCounts } from "./digest-counts.ts";
import type { EarlierRun } from "./doubts.ts";
import type { Found } from "./matching.ts";

/** The calls that a keeper holds, each with the run that made it, in a few bytes a call. */
export class RecordedCalls {
  readonly runs: EarlierRun[] = [];
  readonly #env: string | null;
  /** For each call, its place in `#found`, from 1. */
  readonly #places = new DigestCounts();
  /** For each run, a call that isn't done and then one that is. */
  readonly #found: Found[] = [];
  readonly #runPlaces = new Map<EarlierRun, number>();

  /** `env` is this run's mode. Of two records of one call, as in journals that were joined, the one made under it counts. */
  constructor(env: string | undefined) {
    this.#env = env ?? null;
  }

  add(digest: string, repeat: number, run: EarlierRun, isDone = true): void {
    let place = this.#runPlaces.get(run);
    if (place === undefined) {
      place = this.#found.push({ isDone: false, run }, { isDone: true, run }) - 1;
      this.#runPlaces.set(run, place);
      this.runs.push(run);
    }
    const isBest = isDone && (run.env === undefined || run.env === this.#env);
    if (isBest || !this.find(digest, repeat)?.isDone) this.#places.set(digest, repeat, place + Number(isDone));
  }

  readonly find = (digest: string, repeat: number): Found | undefined => {
    const place = this.#places.get(digest, repeat);
    return place === 0 ? undefined : this.#found[place - 1];
  };
}
