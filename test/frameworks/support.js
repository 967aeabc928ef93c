import { cpSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { project, ROOT } from "../support/shell.js";

export const FRAMEWORKS = join(ROOT, "test/frameworks");
export const INSTALLED = join(FRAMEWORKS, "node_modules");

/** Whether the running Node is this version or a later one. */
export const nodeIsAtLeast = (version) => process.versions.node.localeCompare(version, "en", { numeric: true }) >= 0;

/**
 * A fresh checkout of the application in this folder, with an empty cache. As here, the shared install lies one folder
 * above it, and its own node_modules holds the packages of which it needs another version.
 */
export function app(name) {
  const made = project({});
  const cwd = join(made.cwd, name);
  cpSync(join(FRAMEWORKS, name), cwd, { recursive: true, verbatimSymlinks: true });
  symlinkSync(INSTALLED, join(made.cwd, "node_modules"));
  const sh = (line) => made.sh(`cd ${name} && PATH="$PATH:${INSTALLED}/.bin" && ${line}`);
  return {
    cwd,
    sh,
    /** The numbers of the rows that a journal holds as done, in order. */
    doneIn(journal) {
      const text = existsSync(join(cwd, journal)) ? readFileSync(join(cwd, journal), "utf8") : "";
      const records = text
        .split("\n")
        .filter(Boolean)
        .map((line) => JSON.parse(line));
      return records
        .filter((record) => record.call)
        .map(({ row }) => row)
        .sort((a, b) => a - b);
    },
    /** Runs a line cold and then warm. Each time, its `{ stdout, stderr, status }` must match. */
    async expectTwice(line, expected) {
      for (const run of ["cold", "warm"]) {
        const seen = await sh(line);
        expect(seen, `${run}: ${line}\n${seen.stderr}`).toMatchObject(expected);
      }
    },
  };
}
