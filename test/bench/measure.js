import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

// With NODE_EXTRA_CA_CERTS every start of Node is slower by the same amount, which would flatter every ratio.
const { NODE_EXTRA_CA_CERTS, NODE_OPTIONS, FORCE_COLOR, ...environment } = process.env;
const GNU_TIME = process.platform === "linux" && existsSync("/usr/bin/time");

/** Runs one whole process with its output in a pipe. */
function runOnce([command, ...args], cwd, env) {
  return new Promise((resolve, reject) => {
    const start = performance.now();
    const child = spawn(command, args, { cwd, env: { ...environment, ...env }, stdio: ["ignore", "pipe", "pipe"] });
    const hash = createHash("sha256");
    let stderr = "";
    child.stdout.on("data", (chunk) => hash.update(chunk));
    child.stderr.on("data", (chunk) => {
      stderr += chunk;
    });
    child.on("close", (status) => {
      if (status === 0) resolve({ ms: performance.now() - start, output: hash.digest("hex") });
      else reject(new Error(`${[command, ...args].join(" ")} exited with ${status}:\n${stderr}`));
    });
  });
}

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/**
 * Times entrants that take turns, after one untimed round, and checks that they all print the same.
 * An entrant is `{ command, before?, env? }`. Gives `{ ms, times, mib }` by name; `mib` is the largest process's
 * peak memory. Where a round takes long, the quick entrants in `warmUp` fill the caches in place of the untimed one.
 */
export async function race(entrants, { cwd, env, rounds, warmUp, sameOutput = true }) {
  const runs = Object.fromEntries(Object.keys(entrants).map((name) => [name, []]));
  let expected;
  for (const one of warmUp ?? []) await runOnce(one.command, cwd, { ...env, ...one.env });
  for (let round = warmUp ? 1 : 0; round <= rounds; round++) {
    for (const [name, { command, before, env: own }] of Object.entries(entrants)) {
      before?.();
      const run = await (round === rounds ? runWithMemory : runOnce)(command, cwd, { ...env, ...own });
      expected ??= run.output;
      if (sameOutput && run.output !== expected)
        throw new Error(`${name} printed something other than the first entrant`);
      if (round > 0) runs[name].push(run);
    }
  }
  const resultOf = (all) => {
    const times = all.map(({ ms }) => ms);
    return { ms: median(times), times, mib: all.at(-1).mib };
  };
  return Object.fromEntries(Object.entries(runs).map(([name, all]) => [name, resultOf(all)]));
}

/** One entrant's time over another's in the same race. Taken round by round, since a machine's speed drifts. */
export const ratio = (one, other) => median(one.times.map((ms, round) => ms / other.times[round]));

/** The milliseconds by which one entrant is slower than another, also round by round. */
export const excess = (one, other) => median(one.times.map((ms, round) => ms - other.times[round]));

/** Time and memory from a single run, of an entrant that takes too long to race. */
export const once = ({ command }, { cwd, env }) => runWithMemory(command, cwd, env);

async function runWithMemory(command, cwd, env) {
  if (!GNU_TIME) return { ...(await runOnce(command, cwd, env)), mib: Number.NaN };
  const report = join(cwd, "peak.txt");
  const run = await runOnce(["/usr/bin/time", "-f", "%M", "-o", report, ...command], cwd, env);
  return { ...run, mib: Number(readFileSync(report, "utf8")) / 1024 };
}

export function printResults(title, results) {
  console.log(`\n${title}`);
  for (const [name, { ms, mib }] of Object.entries(results)) {
    const memory = Number.isNaN(mib) ? "(memory needs GNU time)" : `${mib.toFixed(0).padStart(5)} MiB`;
    console.log(`  ${name.padEnd(36)}${ms.toFixed(0).padStart(7)} ms ${memory}`);
  }
}

/** Prints a ratio beside its limit and its goal. Only a missed limit fails the run. */
export function printRatio(name, value, limit, goal) {
  if (Number.isNaN(value)) return;
  const verdict = (kind, most) => (most === undefined ? "" : `  ${kind} ${most}: ${value <= most ? "met" : "MISSED"}`);
  console.log(
    `  ${name.padEnd(36)}${value.toFixed(2).padStart(7)} x${verdict("limit", limit)}${verdict("goal", goal)}`,
  );
  if (value > limit) process.exitCode = 1;
}
