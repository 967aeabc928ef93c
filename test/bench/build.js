import { execFileSync } from "node:child_process";
import { readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { FILES, writeApplication } from "./application.js";
import { printRatio, printResults, race, ratio } from "./measure.js";
import { bin, folder, node, nodeMajor, place } from "./scratch.js";

/** With nowhere to keep anything, each call is the first ever. Not even root can make a folder under /dev/null. */
const NO_CACHE = {
  HOME: undefined,
  XDG_CACHE_HOME: undefined,
  NODE_COMPILE_CACHE: undefined,
  CALLFN_CACHE_DIR: "/dev/null/cache",
  TMPDIR: "/dev/null/tmp",
};

export async function build() {
  await measure("commonjs", "CommonJS", 21);
  await measure("module", "ESM", nodeMajor < 22 ? 9 : 3);
}

async function measure(type, format, rounds) {
  const cwd = writeApplication(`build-${type}`, type);
  const out = join(cwd, "out");
  execFileSync(process.execPath, [bin, "--build", "out", "src/unit0.ts"], {
    cwd,
    env: { ...process.env, ...place.env },
  });
  rmSync(join(cwd, "src"), { recursive: true });
  const built = bytesIn(out);

  execFileSync("chmod", ["-R", "a-w", out]);
  const results = await race(
    {
      "node, compiled JavaScript": node(join(cwd, "dist/main.js"), "1"),
      "callfn, built": node(join(out, "callfn.js"), "src/unit0.ts", "count0", "1"),
    },
    { cwd: folder, env: NO_CACHE, rounds },
  ).finally(() => execFileSync("chmod", ["-R", "u+w", out]));
  // Root can write to a read-only folder.
  if (bytesIn(out) !== built) throw new Error("a call wrote into the build");

  const [plain, callfn] = Object.values(results);
  printResults(`the first call from a build of ${FILES} files, ${format}`, results);
  printRatio("build / node", ratio(callfn, plain), 1.25, 1);
  printRatio("its memory / node's", callfn.mib / plain.mib, 1.2, 1.05);
  const own = statSync(join(out, "callfn.js")).size + bytesIn(join(out, "_callfn"));
  printRatio("callfn's own files / 1 MB", own / 1e6, 2.5, 1);
}

function bytesIn(top) {
  const all = readdirSync(top, { recursive: true }).map((name) => statSync(join(top, name)));
  return all.reduce((sum, one) => sum + (one.isFile() ? one.size : 0), 0);
}
