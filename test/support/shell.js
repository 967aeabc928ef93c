import { spawn } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { beforeAll } from "vitest";
import { makeFolder, writeFiles } from "./folder.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const BIN = join(ROOT, "bin/callfn.js");

/** Under `npm run test:build`, each command builds its module first, and is then answered by that build. */
const IS_THROUGH_BUILD = process.env.MODE === "build";

const { NO_COLOR, FORCE_COLOR, NODE_EXTRA_CA_CERTS, NODE_OPTIONS, npm_lifecycle_event, ...inherited } = process.env;

/** A project with these files and a cache of its own, in which the built command is on the PATH. */
export function project(files, manifest = { type: "module" }) {
  const cwd = makeFolder({ "package.json": manifest, ...files });
  const tools = makeFolder();
  const node = `"${process.execPath}"`;
  const lookUp = `${node} "${join(ROOT, "test/support/through-build.js")}" "${BIN}" "${tools}/builds" "$@"`;
  const script = IS_THROUGH_BUILD
    ? `words=$(${lookUp} </dev/null) || exit\neval exec '${node}' "$words"`
    : `exec ${node} "${BIN}" "$@"`;
  writeFileSync(join(tools, "callfn"), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const cache = join(tools, "cache");
  const env = {
    ...inherited,
    PATH: `${tools}:${dirname(process.execPath)}:${inherited.PATH}`,
    CALLFN_CACHE_DIR: cache,
  };

  function start(command, args) {
    const child = spawn(command, args, { cwd, env });
    const seen = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"]) {
      child[name].setEncoding("utf8").on("data", (text) => {
        seen[name] += text;
      });
    }
    child.stdin.on("error", () => {});
    // On a busy machine any batch may last long enough to report its progress. `seen` keeps those lines.
    const stderr = () => seen.stderr.replace(/^progress: .*\n/gm, "");
    const ended = new Promise((resolve) =>
      child.on("close", (status, signal) => resolve({ ...seen, stderr: stderr(), status: status ?? signal })),
    );
    return { child, seen, ended };
  }

  return {
    cwd,
    cache,
    start,
    write: (more) => writeFiles(cwd, more),
    read: (name) => readFileSync(join(cwd, name), "utf8"),
    /** Runs a line of bash, and gives `{ stdout, stderr, status }`. */
    sh(line) {
      const { child, ended } = start("bash", ["-o", "pipefail", "-c", line]);
      child.stdin.end();
      return ended;
    },
    /** Starts callfn with an open stdin, for tests that talk to it or signal it. */
    spawn: (...args) => start(join(tools, "callfn"), args),
  };
}

/**
 * A project in which many tests call functions of `module`. Their types are read beforehand by one checker, where each
 * function's first call would start its own.
 */
export function sharedProject(module, files, manifest) {
  const place = project(files, manifest);
  const exported = files[module].matchAll(/\bexport (?:const|(?:async )?function\*?) (\w+)/g);
  const calls = join(makeFolder({ calls: lines(...[...exported].map(([, name]) => name)) }), "calls");
  // Most of these calls lack their arguments and are refused, but only once their types have been read.
  if (!IS_THROUGH_BUILD) beforeAll(() => place.sh(`callfn --check --batch ${calls} ${module}`));
  return place;
}

/** Waits for something that must happen, however slow the machine. The test's own timeout is the limit. */
export async function until(condition) {
  while (!condition()) await sleep(10);
}

export const lines = (...texts) => texts.map((text) => `${text}\n`).join("");

/** A success with this output and nothing on stderr. */
export const printed = (...texts) => ({ stdout: lines(...texts), stderr: "", status: 0 });
