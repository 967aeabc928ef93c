import { rmSync } from "node:fs";
import { join } from "node:path";
import { printRatio, printResults, race, ratio } from "./measure.js";
import { bin, callfn, folder, lines, piped, place, tsx, write } from "./scratch.js";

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
  for (const count of [100_000, 1_000_000])
    write(
      `rows-${count}.jsonl`,
      lines(count, (n) => `{"a":${n},"b":1}`),
    );
}

export async function manyRows() {
  writeTasks();
  write(
    "loop.ts",
    `import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { add } from "./tasks.ts";
for await (const line of createInterface({ input: createReadStream(process.argv[2]) })) {
  const { a, b } = JSON.parse(line);
  console.log(String(add(a, b)));
}
`,
  );
  const batch = (count, ...options) => piped(callfn(...options, "--batch", `rows-${count}.jsonl`, "tasks.ts", "add"));
  const loop = piped(tsx("loop.ts", "rows-1000000.jsonl"));
  const large = await race(
    { "callfn, 1,000,000 rows": batch(1_000_000), "readline loop under tsx": loop },
    { ...place, rounds: 3 },
  );
  const journalled = {
    ...batch(100_000, "--journal", "journal.jsonl"),
    before: () => rmSync(join(folder, "journal.jsonl"), { force: true }),
  };
  const small = await race(
    { "callfn, 100,000 rows": batch(100_000), "the same with --journal": journalled },
    { ...place, rounds: 5 },
  );
  const [million, byHand, tenth, withJournal] = Object.values({ ...large, ...small });
  printResults("JSON Lines rows of a trivial function", { ...large, ...small });
  printRatio("callfn / loop", ratio(million, byHand), 0.4);
  printRatio("memory, 1,000,000 / 100,000", million.mib / tenth.mib, 1.5);
  console.log(`  a journal costs ${((withJournal.ms - tenth.ms) / 100).toFixed(1)} microseconds a row`);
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
  const results = await race(entrants, { ...place, rounds: 3, sameOutput: false });
  const [fewer, more] = Object.values(results);
  printResults("Lines streamed to an AsyncIterable", results);
  printRatio("memory, ten times the input", more.mib / fewer.mib, 1.5);
}

export async function threads() {
  writeTasks();
  write("seeds.txt", lines(160, String));
  const batch = (...options) => callfn(...options, "--batch", "seeds.txt", "tasks.ts", "crunch");
  const results = await race(
    { "one thread": batch(), "--threads 2": batch("--threads", "2") },
    { ...place, rounds: 1 },
  );
  const [one, two] = Object.values(results);
  printResults("160 CPU-bound rows", results);
  printRatio("two threads / one", ratio(two, one), 0.65);

  const trivial = (count) => piped(callfn("--threads", "2", "--batch", `rows-${count}.jsonl`, "tasks.ts", "add"));
  const sizes = await race(
    { "100,000 rows": trivial(100_000), "1,000,000 rows": trivial(1_000_000) },
    { ...place, rounds: 1, sameOutput: false },
  );
  const [tenth, million] = Object.values(sizes);
  printResults("Rows of a trivial function under --threads 2", sizes);
  printRatio("memory, 1,000,000 / 100,000", million.mib / tenth.mib, 1.5);
}

export async function againstXargs() {
  writeTasks();
  write("hundred.txt", lines(100, String));
  const xargs = { command: ["sh", "-c", 'xargs -n 1 "$0" "$1" tasks.ts double < hundred.txt', process.execPath, bin] };
  const results = await race(
    { "--batch": callfn("--batch", "hundred.txt", "tasks.ts", "double"), "xargs -n 1 callfn": xargs },
    { ...place, rounds: 1 },
  );
  const [batch, each] = Object.values(results);
  printResults("100 rows", results);
  printRatio("xargs / --batch", ratio(each, batch));
}
