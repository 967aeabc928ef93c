// Whatever has changed, a warm call does what one with --no-cache does. RUNS=80 SEED=7 searches further.
import { mkdirSync, readdirSync, rmdirSync, rmSync, symlinkSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { test } from "vitest";
import { IN_PACKAGES, IN_THE_PROJECT, OUT_OF_SIGHT } from "../support/changes.js";
import { writeFiles } from "../support/folder.js";
import { project } from "../support/shell.js";

const SEED = Number(process.env.SEED ?? 1);
/** Eight runs make every change once, and CI makes that many. One more always makes those that are out of sight. */
const RUNS = Number(process.env.RUNS ?? 3);
const IS_SEARCH = RUNS > 8;
const CHANGES_IN_A_RUN = 4;
const CHANGES = { ...IN_THE_PROJECT, ...IN_PACKAGES, ...OUT_OF_SIGHT };
const WAYS = [
  ["commonjs", "require()"],
  ["commonjs", "import"],
  ["module", "import"],
  ["commonjs", "import()"],
  ["module", "import()"],
];
/** Files younger than three seconds are checked by content, older ones by a look. A run meets both. */
const SETTLING_MS = 3100;

for (const [number, { type, style, names, steps }] of planRuns().entries()) {
  const title = `seed ${SEED}, run ${number}: ${type}, by ${style}: ${names.join(", ")}`;
  test.concurrent(title, { timeout: 240_000 }, async ({ expect }) => {
    const { cwd, sh } = project({ "main.ts": entry(names, style === "import()") }, { type });
    for (const name of names) writeFiles(cwd, { [`${name}/app/use.ts`]: user(CHANGES[name].from, style) });
    const history = [];
    let onDisk = {};

    for (const { changed, chosen } of steps) {
      const { files, options } = layOut(chosen);
      if (CHANGES[changed]?.isRewritten) onDisk = update(cwd, onDisk, without(onDisk, `${changed}/`));
      onDisk = update(cwd, onDisk, files);
      if (!changed) await sleep(SETTLING_MS);
      const values = names.map((name) => chosen[name].value);
      history.push(`${changed ?? "at first"}: ${values.join(" ")} ${options}`);

      const call = (flag = "") => sh(`NODE_OPTIONS='${options}' callfn ${flag} main.ts values`);
      if ((changed ? [changed] : names).some((name) => CHANGES[name].isMadeByARun)) await call();
      // The first call after a change mends the cache, and the second relies on what it wrote.
      const warm = [await call(), await call()];
      const known = { stdout: `${values.join(" ")}\n`, status: 0 };
      const fails = values.includes("fails");
      const isAsKnown = warm.every((run) => run.stdout === known.stdout && run.status === known.status);
      // Calls with --no-cache would double the time, so where the answer is known, only a search makes them all.
      if (isAsKnown && !IS_SEARCH && chosen !== steps.at(-1).chosen) continue;

      const uncached = await call("--no-cache");
      const story = (run) => `${history.join("\n")}\n${run.stderr}`;
      for (const run of warm) expect.soft(outcome(run), `stale\n${story(run)}`).toEqual(outcome(uncached));
      if (fails) expect(uncached.status, story(uncached)).not.toBe(0);
      else expect(outcome(uncached), `wrong even with --no-cache\n${story(uncached)}`).toEqual(known);
    }
  });
}

const outcome = ({ stdout, status }) => ({ stdout, status });
const without = (files, prefix) => Object.fromEntries(Object.entries(files).filter(([at]) => !at.startsWith(prefix)));

function entry(names, isDynamic) {
  const paths = names.map((name) => `"./${name}/app/use.ts"`);
  const imports = isDynamic ? [] : paths.map((path, n) => `import * as m${n} from ${path};\n`);
  const modules = paths.map((path, n) => (isDynamic ? `await import(${path})` : `m${n}`));
  return `${imports.join("")}export async function values(): Promise<string> {
  const found = [];
  for (const m of [${modules.join(", ")}] as any[]) found.push(await (m.read ?? m.default.read)());
  return found.join(" ");
}`;
}

function user(from, style) {
  const value = { import: "imported", "import()": `await import("${from}")`, "require()": `require("${from}")` }[style];
  return `${style === "import" ? `import * as imported from "${from}";` : ""}
export async function read() {
  const m: any = ${value};
  return m.v ?? m.default.v;
}`;
}

function planRuns() {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed: SEED, numRuns: (RUNS + 1) * 100 });
  const pick = (list) => list[numbers.pop() % list.length];
  const firstWay = pick([...WAYS.keys()]);
  const decks = [[], [], []];
  return Array.from({ length: RUNS + 1 }, (_, run) => {
    const pool = run === RUNS ? 2 : run % 2;
    if (decks[pool].length < CHANGES_IN_A_RUN)
      decks[pool] = Object.keys([IN_THE_PROJECT, IN_PACKAGES, OUT_OF_SIGHT][pool]);
    const deck = decks[pool];
    const names = Array.from({ length: CHANGES_IN_A_RUN }, () => deck.splice(deck.indexOf(pick(deck)), 1)[0]);
    const [type, style] = WAYS[(firstWay + run) % WAYS.length];
    return { type, style, names, steps: planSteps(names, pick) };
  });
}

/** One change a step, since a change that is noticed would hide one that isn't. */
function planSteps(names, pick) {
  // A failure or a hook would hide what the other changes do, so it lasts for one step.
  const isBrief = (name, value) => value === "fails" || CHANGES[name].states[value].isBrief;
  const choose = (name, isAllowed) => {
    const value = pick(Object.keys(CHANGES[name].states).filter(isAllowed));
    return { value, option: pick(CHANGES[name].states[value].options ?? [""]) };
  };
  let chosen = Object.fromEntries(names.map((name) => [name, choose(name, (value) => !isBrief(name, value))]));
  const steps = [{ chosen }];
  for (const name of names) {
    do {
      chosen = { ...chosen, [name]: choose(name, (value) => value !== chosen[name].value) };
      steps.push({ changed: name, chosen });
    } while (isBrief(name, chosen[name].value));
  }
  return steps;
}

/** The project's files and NODE_OPTIONS with each change in its chosen state. */
function layOut(chosen) {
  const files = {};
  const flags = [];
  const merged = { target: "es2022" };
  for (const [name, { value, option }] of Object.entries(chosen)) {
    const placed = (data) => JSON.parse(JSON.stringify(data).replaceAll("HERE", name));
    const state = placed({ compilerOptions: CHANGES[name].compilerOptions, ...CHANGES[name].states[value] });
    const { compilerOptions, options, isBrief, ...own } = state;
    for (const [path, content] of Object.entries(own)) files[`${name}/${path}`] = content;
    Object.assign(merged, compilerOptions, { paths: { ...merged.paths, ...compilerOptions?.paths } });
    if (option) flags.push(placed(option));
  }
  return { files: { ...files, "tsconfig.json": { compilerOptions: merged } }, options: flags.join(" ") };
}

/** Touches only what differs. Every file has the same modification time, as those from a tarball do. */
function update(cwd, before, after) {
  for (const name of Object.keys(before).filter((name) => !(name in after))) {
    rmSync(join(cwd, name));
    for (let at = dirname(join(cwd, name)); readdirSync(at).length === 0; at = dirname(at)) rmdirSync(at);
  }
  for (const [name, content] of Object.entries(after)) {
    if (JSON.stringify(content) === JSON.stringify(before[name])) continue;
    const path = join(cwd, name);
    if (content.linkTo) {
      mkdirSync(dirname(path), { recursive: true });
      rmSync(path, { force: true });
      symlinkSync(content.linkTo, path);
    } else {
      writeFiles(cwd, { [name]: content });
      utimesSync(path, 1e9, 1e9);
    }
  }
  return after;
}
