import { startPostgres, startRedis } from "../frameworks/servers.js";
import { once, printRatio, printResults, race, ratio } from "./measure.js";
import { callfn, lines, node, place, write } from "./scratch.js";

/** The same work with BullMQ alone: it adds the jobs, then takes 16 at a time and keeps them when they are done. */
const BARE = `import { createPostgresBackend, Queue, Worker } from "bullmq";
const url = process.env.CALLFN_QUEUE_URL;
const [name, count] = [process.argv[2], Number(process.argv[3])];
const [options, backend] = url.startsWith("redis")
  ? [{ connection: { url, maxRetriesPerRequest: null } }]
  : [{ connection: { connectionString: url, schema: "callfn", migrate: true } }, createPostgresBackend];
const queue = new Queue(name, options, backend);
for (let n = 0; n < count; n += 500)
  await queue.addBulk(Array.from({ length: 500 }, (_, i) => ({ name: "call", data: [n + i], opts: { jobId: "c" + (n + i) } })));
const worker = new Worker(name, async () => {}, { ...options, concurrency: 16 }, backend);
let done = 0;
await new Promise((resolve) => worker.on("completed", () => ++done === count && resolve()));
await Promise.all([worker.close(), queue.close()]);
`;

/** Starts `copies` of a command at once, with a new queue's name for NAME, and fails if any does. */
function together(copies, { command }) {
  const script = `name=q$$; for _ in $(seq ${copies}); do "\${@/#NAME/$name}" & pids+=($!); done
    for pid in "\${pids[@]}"; do wait $pid || exit; done`;
  return { command: ["bash", "-c", script, "bash", ...command] };
}

const queued = (rows, name, ...options) =>
  callfn("--queue", "NAME", "--batch", `queue/${rows}.txt`, ...options, "queue/tasks.ts", name);

/** An entrant's times less those of its short run. What starting costs depends on how many cores there are to share. */
const further = (results, name, calls) => ({
  times: results[name].times.map((ms, round) => ms - results[`${name}, ${calls} calls`].times[round]),
});

async function raceOn(server, start) {
  const { url, stop } = await start();
  const at = { ...place, env: { ...place.env, CALLFN_QUEUE_URL: url } };
  const empty = (rows) => together(1, queued(rows, "nothing", "-c", "16"));
  try {
    const waits = (copies, rows) => together(copies, queued(rows, "wait"));
    const spread = await race(
      { one: waits(1, 404), "one, 4 calls": waits(1, 4), four: waits(4, 404), "four, 4 calls": waits(4, 4) },
      { ...at, rounds: 1, warmUp: [waits(1, 4)] },
    );
    printResults(`${server}: processes on 404 calls that wait 50 ms`, spread);
    printRatio("four / one", ratio(spread.four, spread.one));
    printRatio("for the further 400 calls", ratio(further(spread, "four", 4), further(spread, "one", 4)), 0.35);

    const bare = (rows) => together(1, node("queue/bare.js", "NAME", String(rows)));
    const rates = await race(
      { BullMQ: bare(10_000), "BullMQ, 500 calls": bare(500), callfn: empty(10_000), "callfn, 500 calls": empty(500) },
      { ...at, rounds: 7, warmUp: [empty(500)] },
    );
    printResults(`${server}: 10,000 empty calls, 16 at a time`, rates);
    printRatio("callfn / BullMQ", ratio(rates.callfn, rates.BullMQ));
    printRatio(
      "for the further 9,500 calls",
      ratio(further(rates, "callfn", 500), further(rates, "BullMQ", 500)),
      1.42,
    );

    const many = { callfn: await once(empty(100_000), at) };
    printResults(`${server}: 100,000 of them`, many);
    printRatio("memory, 100,000 / 10,000", many.callfn.mib / rates.callfn.mib, 1.5);
  } finally {
    await stop();
  }
}

function writeTasks() {
  write("queue/bare.js", BARE);
  write(
    "queue/tasks.ts",
    `export const wait = (id: number) => new Promise<void>((resolve) => setTimeout(resolve, 50));
export const nothing = async (id: number) => {};
`,
  );
  for (const rows of [4, 404, 500, 10_000, 100_000]) write(`queue/${rows}.txt`, lines(rows, String));
}

export async function redisQueue() {
  writeTasks();
  await raceOn("Redis", startRedis);
}

export async function postgresQueue() {
  writeTasks();
  await raceOn("PostgreSQL", startPostgres);
}
