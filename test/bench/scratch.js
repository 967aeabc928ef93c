import { execSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const PEERS = ["tsx@4", "trpc-cli@0.16", "run-func@3", "zod@4", "date-fns@4", "pg@8", "bullmq@6", "ioredis@6"];

export const folder = join(tmpdir(), "callfn-bench");
const cache = join(folder, "cache");

/** The peers live here, so that they are no dependencies of callfn's. */
export function prepareScratch() {
  installed("", PEERS, "module");
  rmSync(cache, { recursive: true, force: true });
}

/** A folder of the scratch folder, with a package.json and these packages. */
export function installed(name, packages, type = "commonjs") {
  const cwd = join(folder, name);
  write(join(name, "package.json"), JSON.stringify({ type, private: true }));
  if (!packages.every((one) => existsSync(join(cwd, "node_modules", one.replace(/@[^@]*$/, "")))))
    execSync(`npm install --silent --no-save --ignore-scripts ${packages.join(" ")}`, { cwd, stdio: "inherit" });
  return cwd;
}

export function empty(path) {
  rmSync(path, { recursive: true, force: true });
  mkdirSync(path, { mode: 0o700 });
}

export function write(name, text) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), text);
}

/** callfn checks a file under three seconds old by its content, which is slower than a warm call's look at it. */
export const settle = () => setTimeout(3100);

export const nodeMajor = Number(process.versions.node.split(".")[0]);
export const place = { cwd: folder, env: { CALLFN_CACHE_DIR: cache } };
export const bin = fileURLToPath(new URL("../../bin/callfn.js", import.meta.url));

export const node = (...args) => ({ command: [process.execPath, ...args] });
export const tsx = (...args) => node(join(folder, "node_modules/tsx/dist/cli.mjs"), ...args);
export const callfn = (...args) => node(bin, ...args);

export const lines = (count, line) => Array.from({ length: count }, (_, n) => `${line(n)}\n`).join("");

/** Through a shell's pipe. What Node gives a child for stdout is a socket. */
export const piped = ({ command }) => ({ command: ["bash", "-o", "pipefail", "-c", '"$@" | cat', "bash", ...command] });

/** An empty cache of callfn's own for each run. tsx keeps its cache, as it does for the wrapper. */
export function coldCallfn(...args) {
  const cold = join(folder, "cold-cache");
  return {
    ...callfn(...args),
    env: { CALLFN_CACHE_DIR: cold },
    before: () => rmSync(cold, { recursive: true, force: true }),
  };
}
