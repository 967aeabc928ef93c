import { spawnSync } from "node:child_process";
import { delimiter, join } from "node:path";
import { excess, printRatio, printResults, race, ratio } from "./measure.js";
import { callfn, coldCallfn, empty, folder, node, nodeMajor, place, settle, tsx, write } from "./scratch.js";

const hasInThreadHooks = nodeMajor >= 22;

export async function smallScript() {
  write("greet.ts", "export function greet(name: string, times: number): string {\n  return name.repeat(times);\n}\n");
  write("greet.js", "export function greet(name, times) {\n  return name.repeat(times);\n}\n");
  const wrapper = (from) =>
    `import { greet } from "${from}";\nconsole.log(greet(process.argv[2], Number(process.argv[3])));\n`;
  write("bare.js", wrapper("./greet.js"));
  write("wrapper.ts", wrapper("./greet.ts"));
  await settle();

  const words = ["greet", "ab", "2"];
  const warmCall = callfn("greet.ts", ...words);
  const yardstick = findNode20();
  const quick = await race(
    {
      "node, plain JavaScript": node("bare.js", "ab", "2"),
      [`the same on ${yardstick.name}`]: { command: [yardstick.path, "bare.js", "ab", "2"] },
      "run-func, plain JavaScript": node("node_modules/run-func/index.js", "greet.js", ...words),
      "callfn, warm": warmCall,
    },
    { ...place, rounds: 41 },
  );
  const [bare, bareOn20, , warm] = Object.values(quick);
  printResults("A one-function script", quick);
  printRatio("warm / node", ratio(warm, bare), 1.3, 1.1);
  const added = excess(warm, bare);
  printRatio(`the ${added.toFixed(1)} ms added / ${yardstick.name}`, added / bareOn20.ms, 0.25, 0.1);

  const byHand = tsx("wrapper.ts", "ab", "2");
  const slow = await race(
    {
      "callfn, warm": warmCall,
      "tsx wrapper": byHand,
      // It can load TypeScript only under tsx, or where Node itself can.
      "trpc-cli": (process.features.typescript ? node : tsx)("node_modules/trpc-cli/dist/bin.js", "greet.ts", ...words),
      "callfn, cold": withNoCaches(warmCall),
      "tsx wrapper, cold": withNoCaches(byHand),
    },
    { ...place, rounds: 9 },
  );
  const [again, wrapped, peer, cold, wrappedCold] = Object.values(slow);
  printResults("The same, against its peers", slow);
  printRatio("warm / wrapper", ratio(again, wrapped), hasInThreadHooks ? 0.6 : 0.8);
  // Node's own start is in both, and some builds of Node take three times as long over it as others.
  printRatio("time added to node / trpc-cli's", added / (peer.ms - bare.ms), 0.2, 0.05);
  printRatio("cold / cold wrapper", ratio(cold, wrappedCold), 1.6, 1);
  printRatio("warm memory / wrapper's", again.mib / wrapped.mib, 1);
}

/** tsx and Node keep their caches in the temporary folder. */
function withNoCaches(entrant) {
  const caches = join(folder, "no-caches");
  return { ...entrant, env: { TMPDIR: caches, CALLFN_CACHE_DIR: join(caches, "callfn") }, before: () => empty(caches) };
}

/** A yardstick that stays the same whichever Node is measured. */
function findNode20() {
  const paths = [process.env.NODE_20 ?? [], process.env.PATH.split(delimiter).map((one) => join(one, "node"))].flat();
  const path = paths.find((one) => String(spawnSync(one, ["--version"]).stdout).startsWith("v20."));
  if (!path) console.log("\nNeither NODE_20 nor the PATH has a Node 20, so this Node's start stands in for its.");
  return path ? { name: "Node 20", path } : { name: "this Node", path: process.execPath };
}

export async function manyExports() {
  const sizes = [30, 300, 3000];
  const entrants = {};
  for (const size of sizes) {
    const functions = Array.from(
      { length: size },
      (_, n) => `export const f${n} = (id: number, options?: { tag${n}: string }) => id + ${n};\n`,
    );
    write(`exports-${size}.ts`, functions.join(""));
    entrants[`warm, ${size} exports`] = callfn(`exports-${size}.ts`, "f7", "1");
    entrants[`cold, ${size} exports`] = coldCallfn(`exports-${size}.ts`, "f7", "1");
  }
  await settle();
  const results = await race(entrants, { ...place, rounds: 3 });
  printResults("One call into a module of many exports", results);
  for (const kind of ["warm", "cold"]) {
    for (const size of sizes.slice(1)) {
      const [more, fewer] = [size, size / 10].map((count) => results[`${kind}, ${count} exports`].ms);
      printRatio(`${kind}, ${size} / ${size / 10}`, more / fewer, 10);
    }
  }
}
