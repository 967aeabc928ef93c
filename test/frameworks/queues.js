import { existsSync } from "node:fs";
import { join } from "node:path";
import { createPostgresBackend, Queue, Worker } from "bullmq";
import { BIN, lines, project, until } from "../support/shell.js";
import { startPostgres, startRedis } from "./servers.js";

export const SERVERS = { PostgreSQL: startPostgres, Redis: startRedis };

export const upTo = (last) => Array.from({ length: last }, (_, index) => index + 1);

/** Each call of `work` leaves a line as it begins. From row `holdsFrom` on, it ends only once there is a file `go`. */
export const WORK = `
import { appendFileSync, existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const begin = (n: number) => appendFileSync("calls", [n, process.pid, Date.now()].join(" ") + "\\n");

export async function work(n: number, { holdsFrom = Infinity, holdsTo = Infinity, ms = 5 } = {}) {
  begin(n);
  while (n >= holdsFrom && n <= holdsTo && !existsSync("go")) await sleep(20);
  await sleep(ms);
  return n;
}

export function busy(n: number) {
  begin(n);
  while (n === 1 && !existsSync("go")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
  return n;
}

export async function ends(n: number, how: "throw" | "exit" | "spin") {
  begin(n);
  await sleep(5);
  if (n !== 2 || existsSync("go")) return n;
  if (how === "exit") process.exit(7);
  while (how === "spin");
  throw new Error("no\\0pe");
}
`;

const shared = project({ "work.ts": WORK });
let made = 0;

/** A cold start takes several times as long, so the tests share one work.ts and its cache. */
export async function warmUp() {
  await shared.sh("touch go && callfn work.ts work 1 && callfn work.ts busy 1 && callfn work.ts ends 1 exit");
}

/** A folder with a file of the numbers up to `rows`, and a queue of its own unless one is named. */
export function checkout({ url }, { rows = 0, files = {}, queue = `q${++made}`, onTestFinished }) {
  const folder = project({ rows: lines(...upTo(rows)), ...files });

  function start(words, env = [], option = "--queue") {
    const args = words.split(" ").map((word) => (word === "work.ts" && !files[word] ? join(shared.cwd, word) : word));
    const variables = [`CALLFN_QUEUE_URL=${url}`, `CALLFN_CACHE_DIR=${shared.cache}`, ...env];
    const command = [...variables, process.execPath, BIN, option, queue, ...args];
    const { child, seen, ended } = folder.start("env", command);
    onTestFinished(() => void child.kill("SIGKILL"));
    const isOver = () => child.exitCode !== null || child.signalCode !== null;
    /** Fails at once if the process ends first. */
    async function reaches(condition) {
      await until(() => condition() || isOver());
      if (!condition()) throw new Error(`it ended too early:\n${(await ended).stderr}`);
    }
    return { child, seen, ended, reaches, calls: () => calls().filter(({ pid }) => pid === child.pid) };
  }

  function calls() {
    const text = existsSync(join(folder.cwd, "calls")) ? folder.read("calls") : "";
    return numbersIn(text).map(([n, pid, at]) => ({ n, pid, at }));
  }

  return {
    queue,
    start,
    run: (words, env) => start(words, env).ended,
    status: async () => JSON.parse((await start("--status --json").ended).stdout),
    remove: () => start("--yes", [], "--delete-queue").ended,
    has: (name) => existsSync(join(folder.cwd, name)),
    write: folder.write,
    calls,
    called: () => sorted(calls().map(({ n }) => n)),
  };
}

const numbersIn = (text) =>
  text
    .split("\n")
    .slice(0, -1)
    .map((line) => line.split(" ").map(Number));

const sorted = (numbers) => numbers.toSorted((a, b) => a - b);

export const printedBy = (...results) => sorted(results.flatMap(({ stdout }) => numbersIn(stdout).flat()));

const settingsFor = ({ url }) =>
  url.startsWith("redis")
    ? [{ connection: { url }, prefix: "callfn" }]
    : [{ connection: { connectionString: url, schema: "callfn", migrate: true } }, createPostgresBackend];

async function lend(one, use) {
  try {
    await one.waitUntilReady();
    return await use(one);
  } finally {
    await one.close();
  }
}

/** Lends one of callfn's queues, as any program with BullMQ can reach it. */
export const withQueue = (server, name, use) => lend(new Queue(name, ...settingsFor(server)), use);

/** Lends a worker that takes a job only when it is asked to. */
export const withWorker = (server, name, use) => lend(new Worker(name, null, ...settingsFor(server)), use);

/** Stores a recorded queue. Its jobs that have ended come first. */
export async function storeSample(server, name, { about, runs = [], jobs }) {
  const entries = (kind, some) => some.map(({ id, data }) => ({ name: kind, data, opts: { jobId: id } }));
  await withQueue(server, `${name}.about`, (side) =>
    side.addBulk([...entries("about", [{ id: "about", data: about }]), ...entries("run", runs)]),
  );
  await withQueue(server, name, (queue) => queue.addBulk(entries("call", jobs)));
  await withWorker(server, name, async (worker) => {
    for (const { state } of jobs.filter(({ state = "waiting" }) => state !== "waiting")) {
      const job = await worker.getNextJob("sample");
      if (state === "completed") await job.moveToCompleted(null, "sample", false);
      else await job.moveToFailed(new Error("locked"), "sample", false);
    }
  });
}
