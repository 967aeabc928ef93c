import { printRatio, printResults, race, ratio } from "./measure.js";
import { callfn, coldCallfn, node, nodeMajor, place, settle, tsx, write } from "./scratch.js";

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
  const entrants = {
    "node, plain JavaScript": node("bare.js", "ab", "2"),
    "run-func, plain JavaScript": node("node_modules/run-func/index.js", "greet.js", ...words),
    "callfn, warm": callfn("greet.ts", ...words),
    "callfn, cold": coldCallfn("greet.ts", ...words),
    "tsx wrapper": tsx("wrapper.ts", "ab", "2"),
    // It can load TypeScript only under tsx, or where Node itself can.
    "trpc-cli": (process.features.typescript ? node : tsx)("node_modules/trpc-cli/dist/bin.js", "greet.ts", ...words),
  };
  const results = await race(entrants, { ...place, rounds: 41 });
  const [bare, , warm, cold, byHand, peer] = Object.values(results);
  printResults("A one-function script", results);
  printRatio("warm / node", ratio(warm, bare), 1.3, 1.1);
  printRatio("warm / wrapper", ratio(warm, byHand), hasInThreadHooks ? 0.6 : 0.8);
  printRatio("warm / trpc-cli", ratio(warm, peer), hasInThreadHooks ? 0.2 : 0.25);
  printRatio("cold / wrapper", ratio(cold, byHand), 1.6);
  printRatio("warm memory / wrapper's", warm.mib / byHand.mib, 1);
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
  const results = await race(entrants, { ...place, rounds: 7 });
  printResults("One call into a module of many exports", results);
  for (const kind of ["warm", "cold"]) {
    for (const size of sizes.slice(1)) {
      const [more, fewer] = [size, size / 10].map((count) => results[`${kind}, ${count} exports`].ms);
      printRatio(`${kind}, ${size} / ${size / 10}`, more / fewer, 10);
    }
  }
}
