import { expect, test } from "vitest";
import { printed, project } from "../support/shell.js";
import { KEYS, onTerminal } from "../support/terminal.js";

const ROWS = Array.from({ length: 40_000 }, (_, n) => `${n + 1}\n`).join("");

const made = project({
  "m.ts": `import { execSync } from "node:child_process";
    import { readFileSync, writeFileSync } from "node:fs";
    export function greedy(id: number) {
      if (id !== 1) return id;
      const taken = execSync("sh -c cat", { stdio: ["inherit", "pipe", "inherit"] }) + readFileSync(0, "utf8");
      process.stdin.resume();
      return taken || id;
    }
    export const overwrite = (id: number) => void (id === 1 && writeFileSync("copy", "7\\n".repeat(200_000)));`,
  rows: ROWS,
});
const { sh, spawn } = made;
const RUN = "callfn --batch - m.ts greedy";

test.each([
  ["a pipe", `cat rows | ${RUN}`],
  ["a named pipe", `mkfifo fifo; cat rows > fifo & ${RUN} < fifo`],
  ["a file, from where the shell left it", `(echo heading; cat rows) > headed; (read _; ${RUN}) < headed`],
])("neither a child nor the script gets rows from %s", async (_name, line) => {
  expect(await sh(line)).toMatchObject({ stdout: ROWS, status: 0 });
});

test("nor from a socket, which may stay open beyond the run", async () => {
  const { child, ended } = spawn("--limit", "40000", "--batch", "-", "m.ts", "greedy");
  child.stdin.write(`${ROWS}0\n`);
  expect(await ended).toMatchObject({ stdout: ROWS, status: 0 });
});

test("nor from a terminal", async () => {
  const steps = [["Ctrl-D", `1\r2\r${KEYS.ctrlD}`]];
  expect(await onTerminal(made, `${RUN} > out`, ...steps)).toMatchObject({ status: 0 });
  expect(made.read("out")).toBe("1\n2\n");
});

test("a file that is overwritten under a run stops it", async () => {
  expect(await sh("cp rows copy; callfn --batch copy m.ts overwrite")).toMatchObject({
    stderr: expect.stringContaining("copy changed"),
    status: 1,
  });
});

test("a large table from a file is made once, and a change to it changes no row's record", async () => {
  const { sh } = project({
    "m.ts": `const seen = new Set();
      export const f = (id: number, ids: number[], names: Record<string, number>) => (ids.push(id), seen.add(ids).add(names).size);`,
    "ids.json": JSON.stringify(Array.from({ length: 1001 }, (_, n) => n)),
    "names.json": Object.fromEntries(Array.from({ length: 1001 }, (_, n) => [`n${n}`, n])),
    "rows.jsonl": '{"id":1}\n{"id":2}\n{"id":3}\n',
  });
  const command = "callfn --batch rows.jsonl --journal done.jsonl m.ts f --ids:file ids.json --names:file names.json";
  expect((await sh(`${command}; ${command}`)).stdout).toBe("2\n2\n2\n");
});

test("what a call does to an empty shared object, or to the list of --each, takes nothing from a later row", async () => {
  const { sh } = project({
    "m.ts": `export const mark = (id: number, seen: any) => Object.keys(Object.assign(seen, { [id]: true })).join();
      export const pending = [1, 2, 3, 4];
      export const take = (id: number) => pending.splice(pending.indexOf(id), 1)[0];
      export const add = (id: number) => (id === 1 && pending.push(5), id);`,
    rows: "1\n2\n",
    "empty.json": "{}",
  });
  const each = "callfn --each pending m.ts";
  expect(await sh(`callfn --batch rows m.ts mark --seen:file empty.json; ${each} take; ${each} add`)).toEqual(
    printed(1, 2, ...[1, 2, 3, 4], ...[1, 2, 3, 4, 5]),
  );
});
