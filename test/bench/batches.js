import { rmSync } from "node:fs";
import { join } from "node:path";
import { printRatio, printResults, race, ratio } from "./measure.js";
import { bin, callfn, folder, lines, node, piped, place, settle, write } from "./scratch.js";

function writeTasks() {
  write(
    "tasks.ts",
    `export const add = (a: number, b: number) => a + b;
export const double = (n: number) => n * 2;
export function total(values: AsyncIterable<number>) {
  return (async () => { let sum = 0; for await (const value of values) sum += value; return sum; })();
}
export function crunch(seed: number) {
  let state = seed;
  for (let step = 0; step < 40_000_000; step++) state = (Math.imul(state, 1664525) + 1013904223) ^ (state >>> 13);
  return state;
}
`,
  );
  for (const count of [3, 20_000, 100_000, 200_000, 1_000_000])
    write(
      `rows-${count}.jsonl`,
      lines(count, (n) => `{"a":${n},"b":1}`),
    );
}

const batch = (count, ...options) => piped(callfn(...options, "--batch", `rows-${count}.jsonl`, "tasks.ts", "add"));

/** V8 widens its young generation over a run's first seconds, by as much as the machine's memory allows. */
const withFixedYoungHeap = (entrant) => ({ ...entrant, env: { NODE_OPTIONS: "--max-semi-space-size=4" } });

async function printGrowth(title, count, ...options) {
  const of = (rows) => withFixedYoungHeap(batch(rows, ...options));
  const sizes = await race(
    Object.fromEntries([count / 10, count].map((rows) => [`${rows.toLocaleString("en")} rows`, of(rows)])),
    { ...place, rounds: 1, warmUp: [of(3)], sameOutput: false },
  );
  const [tenth, all] = Object.values(sizes);
  printResults(`${title}, with a young generation of a fixed size`, sizes);
  printRatio("memory, ten times the rows", all.mib / tenth.mib, 1.5);
}

/** What somebody would write by hand. `call` is the function's call for a parsed `row`. */
const loopOf = (declaration, call) => `import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
${declaration}
let output = "";
for await (const line of createInterface({ input: createReadStream(process.argv[2]) })) {
  const row = JSON.parse(line);
  output += ${call} + "\\n";
  if (output.length < 65536) continue;
  process.stdout.write(output);
  output = "";
}
process.stdout.write(output);
`;

/** Rows as an application has them, for a function that takes one object. */
export async function records() {
  write(
    "records.ts",
    `interface User { id: number; name: string; plan: "free" | "team"; active: boolean; left: Date | null }
export const idOf = (user: User) => user.id;
`,
  );
  write(
    "records.js",
    loopOf("const idOf = (user) => user.id;", "idOf({ ...row, left: row.left && new Date(row.left) })"),
  );
  const user = (id) => ({ id, name: `Zoë ${id}`, plan: id % 3 ? "free" : "team", active: id % 2 === 0 });
  const row = (id) => JSON.stringify({ ...user(id), left: id % 2 ? new Date(id * 1e6) : null });
  write("record.jsonl", lines(1, row));
  write("records.jsonl", lines(1_000_000, row));
  await settle();
  const of = (file) => piped(callfn("--batch", file, "records.ts", "idOf"));
  const results = await race(
    { callfn: of("records.jsonl"), "a readline loop": piped(node("records.js", "records.jsonl")) },
    { ...place, rounds: 9, warmUp: [of("record.jsonl")] },
  );
  printResults("1,000,000 JSON Lines rows of five fields", results);
  printRatio("callfn / loop", ratio(...Object.values(results)), 2.4, 1.5);
}

export async function manyRows() {
  writeTasks();
  write("loop.js", loopOf("const add = (a, b) => a + b;", "add(row.a, row.b)"));
  await settle();
  const large = await race(
    { "callfn, 1,000,000 rows": batch(1_000_000), "a readline loop": piped(node("loop.js", "rows-1000000.jsonl")) },
    { ...place, rounds: 11, warmUp: [batch(3)] },
  );
  const journalled = {
    ...batch(100_000, "--journal", "journal.jsonl"),
    before: () => rmSync(join(folder, "journal.jsonl"), { force: true }),
  };
  const small = await race(
    { "callfn, 100,000 rows": batch(100_000), "the same with --journal": journalled },
    { ...place, rounds: 3, warmUp: [] },
  );
  const [million, byHand, tenth, withJournal] = Object.values({ ...large, ...small });
  printResults("JSON Lines rows of a trivial function", { ...large, ...small });
  printRatio("callfn / loop", ratio(million, byHand), 2.4, 1.5);
  console.log(`  a journal costs ${((withJournal.ms - tenth.ms) / 100).toFixed(1)} microseconds a row`);
  await printGrowth("The same", 1_000_000);
}

export async function streams() {
  writeTasks();
  const entrants = {};
  for (const count of [500_000, 5_000_000]) {
    write(`numbers-${count}.txt`, lines(count, String));
    entrants[`${count.toLocaleString("en")} lines`] = callfn(
      "tasks.ts",
      "total",
      "--values:file",
      `numbers-${count}.txt`,
    );
  }
  const results = await race(entrants, { ...place, rounds: 1, sameOutput: false });
  const [fewer, more] = Object.values(results);
  printResults("Lines streamed to an AsyncIterable", results);
  printRatio("memory, ten times the input", more.mib / fewer.mib, 1.5);
}

export async function threads() {
  writeTasks();
  write("seeds.txt", lines(160, String));
  const seeds = (...options) => callfn(...options, "--batch", "seeds.txt", "tasks.ts", "crunch");
  const results = await race(
    { "one thread": seeds(), "--threads 2": seeds("--threads", "2") },
    { ...place, rounds: 1, warmUp: [seeds("--limit", "1"), seeds("--limit", "2", "--threads", "2")] },
  );
  const [one, two] = Object.values(results);
  printResults("160 CPU-bound rows", results);
  printRatio("two threads / one", ratio(two, one), 0.65);
  await printGrowth("Rows of a trivial function under --threads 2", 200_000, "--threads", "2");
}

export async function againstXargs() {
  writeTasks();
  write("hundred.txt", lines(100, String));
  const xargs = { command: ["sh", "-c", 'xargs -n 1 "$0" "$1" tasks.ts double < hundred.txt', process.execPath, bin] };
  const batched = callfn("--batch", "hundred.txt", "tasks.ts", "double");
  const results = await race(
    { "--batch": batched, "xargs -n 1 callfn": xargs },
    { ...place, rounds: 1, warmUp: [batched] },
  );
  const [atOnce, each] = Object.values(results);
  printResults("100 rows", results);
  printRatio("xargs / --batch", ratio(each, atOnce));
}
