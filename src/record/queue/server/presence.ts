import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Job, Queue } from "bullmq";
import type { RunBeginning, RunOutcome } from "../../run-record.ts";
import { newRun, type RunRecord, roundOf } from "../format.ts";
import type { Jobs } from "./jobs.ts";
import { patiently } from "./patience.ts";

/*
 * Who is at work. Each run keeps a record in the side queue, and rewrites it for as long as it lives. To take a live
 * process for dead repeats no call, since its leases are left to run out by themselves.
 */

const BEAT_MS = 500;
const LOOK_MS = 100;
/** A record that stays as it is for five seconds is a dead process's. Counted in looks, which an outage holds up too. */
const MOST_LOOKS = 50;
/** Nothing depends on a status, so it waits for only a few beats: for fewer if the last is long ago by this clock. */
const STATUS_LOOKS = { recent: 20, old: 8 };
const OLD_MS = 60_000;
/** What is left of a lease grows by far more when it is renewed. */
const JITTER_MS = 1000;

export interface Round {
  number: number;
  /** Whether no other process was at work. */
  isNew: boolean;
}

/** The round of the processes that are at work, or else the next. Those that start together come to the same one. */
export async function findRound(side: Queue, jobs: Jobs): Promise<Round> {
  const readRuns = runReader(side);
  const readLeases = leaseReader(jobs);
  let before: Map<string | undefined, string> | undefined;
  for (let look = 0; ; look++) {
    // In this order, since a process of this version has its record before it has a lease.
    const leases = await readLeases();
    const runs = await readRuns();
    const running = runs.filter(({ data }) => data.state === "running");
    before ??= new Map(running.map(({ id, data }) => [id, data.seen]));
    const alive = running.filter(({ id, data }) => before?.get(id) !== data.seen);
    if (alive.length > 0) return { number: lastRound(alive), isNew: false };
    if (leases === "renewed") return { number: 0, isNew: false };
    if (leases === "none" && (running.length === 0 || look >= MOST_LOOKS)) {
      for (const run of running) await patiently(() => run.updateData({ ...run.data, state: "died" }));
      return { number: lastRound(runs) + 1, isNew: true };
    }
    await sleep(LOOK_MS);
  }
}

/** Every run, with those that have died since they were last looked for marked so. It writes nothing. */
export async function currentRuns(side: Queue): Promise<RunRecord[]> {
  const readRuns = runReader(side);
  let runs = await readRuns();
  const before = new Map(runs.map(({ id, data }) => [id, data.seen]));
  const isStill = ({ id, data }: Job<RunRecord>) => data.state === "running" && before.get(id) === data.seen;
  const looksFor = ({ seen }: RunRecord) => STATUS_LOOKS[Date.now() - Date.parse(seen) > OLD_MS ? "old" : "recent"];
  for (let look = 0; runs.some((run) => isStill(run) && look < looksFor(run.data)); look++) {
    await sleep(LOOK_MS);
    runs = await readRuns();
  }
  return runs.map((run) => (isStill(run) ? { ...run.data, state: "died" } : run.data));
}

const lastRound = (runs: Job<RunRecord>[]) => runs.reduce((last, { data }) => Math.max(last, roundOf(data)), 0);

/** Reads a run that has ended only once. */
function runReader(side: Queue): () => Promise<Job<RunRecord>[]> {
  const known = new Map<string, Job<RunRecord> | undefined>();
  return async () => {
    const ids = await patiently(() => side.getRanges(["waiting"], 0, -1));
    const open = ids.filter((id) => id.startsWith("run-") && (known.get(id)?.data.state ?? "running") === "running");
    await Promise.all(open.map(async (id) => known.set(id, await patiently(() => side.getJob(id)))));
    return [...known.values()].filter((run) => run !== undefined);
  };
}

/** A process of version 1 keeps no record. It shows that it lives by taking or renewing a lease on a job of no round. */
function leaseReader(jobs: Jobs): () => Promise<"none" | "held" | "renewed"> {
  let before: Map<string, number> | undefined;
  return async () => {
    const leases = new Map<string, number>();
    const read = async (id: string) => {
      const left = roundOf((await jobs.get(id))?.data) === 0 ? await jobs.leaseLeft(id) : 0;
      if (left > 0) leases.set(id, left);
    };
    const active = await jobs.page("active", 0);
    await Promise.all(active.map(read));
    const earlier = before;
    before = leases;
    if (earlier && [...leases].some(([id, left]) => left > (earlier.get(id) ?? 0) + JITTER_MS)) return "renewed";
    if (leases.size > 0) return "held";
    // Quick calls end between the two questions.
    return (await jobs.page("active", 0)).some((id) => !active.includes(id)) ? "held" : "none";
  };
}

/** Stores this process's run and keeps it fresh. The result ends it. */
export async function recordRun(side: Queue, round: number, beginning: RunBeginning, outcome: () => RunOutcome) {
  let state: RunRecord["state"] = "running";
  const record = () => newRun(round, beginning, { ...outcome(), state });
  const jobId = `run-${randomUUID()}`;
  const job = await patiently(() => side.add("run", record(), { jobId }));
  const ended = new AbortController();
  // A record that can't be written leaves the process to be taken for dead, which is safe.
  const write = () => patiently(() => job.updateData(record())).catch(() => {});

  async function beat(): Promise<void> {
    while (await sleep(BEAT_MS, true, { signal: ended.signal }).catch(() => false)) await write();
    await write();
  }
  const beating = beat();
  return (last: RunRecord["state"]): Promise<void> => {
    if (state === "running") state = last;
    ended.abort();
    return beating;
  };
}
