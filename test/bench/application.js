import { execFileSync } from "node:child_process";
import { appendFileSync, cpSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { printRatio, printResults, race, ratio } from "./measure.js";
import { callfn, folder, node, nodeMajor, settle, tsx, write } from "./scratch.js";

export const FILES = 200;
const PACKAGES = ["zod", "date-fns"];
const TSC = fileURLToPath(new URL("../../node_modules/typescript/bin/tsc", import.meta.url));

/** Each is the most that a ratio may be and what it should be. A ratio without them is only reported. */
const TARGETS =
  nodeMajor < 22
    ? { commonjs: { wrapper: [0.6, 0.4] }, module: {} }
    : {
        commonjs: { built: [1, 0.75], edited: nodeMajor >= 24 ? [1, 0.7] : undefined },
        module: { built: [0.5, 0.15], edited: nodeMajor >= 24 ? [1, 0.7] : undefined },
      };

const CALL = callfn("src/unit0.ts", "count0", "1");
const WRAPPER = tsx("src/main.ts", "1");

export async function application() {
  await measure("commonjs", "CommonJS", 15);
  // From Node 22, every entrant but a warm callfn spends seconds on resolving these imports.
  await measure("module", "ESM", nodeMajor < 22 ? 5 : 1);
}

async function measure(type, format, rounds) {
  const cwd = writeApplication(`application-${type}`, type);
  const cache = `${cwd}-cache`;
  rmSync(cache, { recursive: true, force: true });
  const place = { cwd, env: { CALLFN_CACHE_DIR: cache }, rounds };
  const title = `${FILES} files that import zod and date-fns, ${format}`;
  const targets = TARGETS[type];
  await settle();

  const unchanged = await race(
    { "node, compiled JavaScript": node("dist/main.js", "1"), "tsx wrapper": WRAPPER, "callfn, warm": CALL },
    place,
  );
  const [built, byHand, warm] = Object.values(unchanged);
  printResults(title, unchanged);
  printRatio("warm / node", ratio(warm, built), ...(targets.built ?? []));
  printRatio("warm / wrapper", ratio(warm, byHand), ...(targets.wrapper ?? []));
  printRatio("warm memory / wrapper's", warm.mib / byHand.mib, 1);

  const before = editor(join(cwd, `src/unit${FILES / 2}.ts`));
  const edited = await race(
    { "tsx wrapper": { ...WRAPPER, before }, callfn: { ...CALL, before } },
    { ...place, rounds: Math.min(rounds, 5) },
  );
  printResults(`${title}: the first call after one file is edited`, edited);
  printRatio("callfn / wrapper", ratio(edited.callfn, edited["tsx wrapper"]), ...(targets.edited ?? []));

  const checkout = freshCheckout(cwd, cache);
  const restored = await race(
    { "tsx wrapper": { ...WRAPPER, ...checkout }, callfn: { ...CALL, ...checkout } },
    { ...place, rounds: 1, warmUp: [] },
  );
  printResults(`${title}: a fresh checkout with callfn's cache folder restored`, restored);
  printRatio("callfn / wrapper", ratio(restored.callfn, restored["tsx wrapper"]));
  printRatio("callfn / warm", restored.callfn.ms / warm.ms);
}

/** Every edit is new code, so that no entrant finds it in tsx's cache, which they share. */
function editor(file) {
  let edits = 0;
  return () => appendFileSync(file, `export const edit${edits++} = ${Date.now()};\n`);
}

/** As in CI: every file is new, at its old path, and the temporary folder in which tsx keeps its cache is empty. */
function freshCheckout(...folders) {
  const temporary = join(folder, "empty-tmp");
  const replace = (from, to) => {
    rmSync(to, { recursive: true, force: true });
    cpSync(from, to, { recursive: true });
  };
  for (const path of folders) replace(path, `${path}-saved`);
  return {
    env: { TMPDIR: temporary },
    before() {
      for (const path of folders) replace(`${path}-saved`, path);
      rmSync(temporary, { recursive: true, force: true });
      mkdirSync(temporary);
    },
  };
}

/** A tree of modules with its own node_modules and its build in dist/. `count0(1)` is the number of modules. */
export function writeApplication(name, type) {
  const root = join(folder, name);
  rmSync(root, { recursive: true, force: true });
  const compilerOptions = { strict: true, module: "nodenext", target: "es2022", skipLibCheck: true };
  write(`${name}/package.json`, JSON.stringify({ type }));
  write(`${name}/tsconfig.json`, JSON.stringify({ compilerOptions, include: ["src"] }));
  write(`${name}/src/main.ts`, 'import { count0 } from "./unit0.js";\nconsole.log(count0(Number(process.argv[2])));\n');
  for (let n = 0; n < FILES; n++) write(`${name}/src/unit${n}.ts`, unit(n));
  for (const dependency of PACKAGES) {
    cpSync(join(folder, "node_modules", dependency), join(root, "node_modules", dependency), { recursive: true });
  }
  execFileSync(process.execPath, [TSC, "--noCheck", "--rootDir", "src", "--outDir", "dist"], { cwd: root });
  return root;
}

function unit(n) {
  const children = [2 * n + 1, 2 * n + 2].filter((child) => child < FILES);
  return `import { subHours } from "date-fns";
import { z } from "zod";
${children.map((child) => `import { count${child} } from "./unit${child}.js";\n`).join("")}
export enum Stage${n} { Draft, Sent }
export const Order${n} = z.object({ total: z.number(), buyer: z.string(), placed: z.date().optional() });

export function cutoff${n}(order: z.infer<typeof Order${n}>): Date {
  return subHours(order.placed ?? new Date(0), ${n});
}

export function count${n}(weight: number): number {
  return weight${children.map((child) => ` + count${child}(weight)`).join("")};
}
`;
}
