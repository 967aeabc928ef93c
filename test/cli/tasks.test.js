import { expect, test } from "vitest";
import { printed, project } from "../support/shell.js";

const withTasks = (files, more) =>
  project(files, { type: "module", callfn: { tasks: ["scripts/**/*.{ts,cjs}"] }, ...more });

const { sh } = withTasks(
  {
    "scripts/users.ts": `/** Greets a user.
       * @alias users:hi */
      export const greetUser = (name: string, tone: "warm" | "dry" = "warm") => tone + " " + name;
      export const check = () => "users";
      export const ids = () => [1, 2];
      export const path = () => "the task, not Node's module";
      export const lib = () => "the task, not the folder";
      export const limit = 5;`,
    "scripts/re index.ts": `export const check = () => "index";`,
    "scripts/purge-old.ts": `export default (options?: { dryRun?: boolean }) => (options?.dryRun ? "trial" : "real");`,
    "scripts/all.ts": `export * from "../lib/index.ts";`,
    "scripts/some.ts": `export { vacuum } from "../lib/db.ts";`,
    "scripts/legacy.cjs": `/** @param {number} n */\nexports.double = (n) => n * 2;`,
    "scripts/whole.cjs": `module.exports = () => "whole";`,
    "scripts/unparsed.ts": "export function mend( {",
    "scripts/unloaded.ts": `throw new Error("no database");\nexport const migrate = () => 1;`,
    "scripts/setup.ts": "export const db = () => 1;",
    "scripts/odd/tsconfig.json": `{ "extends": "./absent.json" }`,
    "scripts/odd/one.ts": "// Runs after greetUser.\nexport const odd = () => 1;",
    "lib/index.ts": `export const passedOn = () => "passed on";`,
    "lib/db.ts": `/** @alias db:tidy */\nexport const vacuum = () => "tidied";`,
  },
  {
    callfn: { tasks: ["scripts/**/*.{ts,cjs}"], setup: "scripts/setup.ts" },
    scripts: { purge: "callfn purge-old", task: "callfn" },
  },
);

test("a task is called from any folder, by any spelling or alias, under options", async () => {
  expect(
    await sh("cd lib; callfn greet-user Ann; callfn --json users:hi Bo --tone dry; seq 2 | callfn --batch - double"),
  ).toMatchObject({ stdout: 'warm Ann\n"dry Bo"\n2\n4\n', status: 0 });
});

test("a default export answers to its file's name, and what a file passes on is its task", async () => {
  expect(await sh("callfn purgeOld; callfn whole; callfn passedOn; callfn db:tidy")).toEqual(
    printed("real", "whole", "passed on", "tidied"),
  );
});

test("a task comes before a package or a folder, and a path before a task", async () => {
  expect(await sh("callfn path; callfn lib; callfn ./lib passedOn; callfn node:path basename a/b")).toEqual(
    printed("the task, not Node's module", "the task, not the folder", "passed on", "b"),
  );
});

test("a name in two modules is refused with both commands", async () => {
  const { stderr, status } = await sh("callfn check");
  expect(stderr).toContain("    callfn 'scripts/re index.ts' check\n    callfn scripts/users.ts check\n");
  expect(status).toBe(2);
});

test("a value and the setup file's exports are no tasks, and a near miss is named", async () => {
  const { stdout, stderr } = await sh("for word in limit db gretUser; do callfn $word; echo $?; done");
  expect(stdout).toBe("2\n2\n2\n");
  expect(stderr).toContain('there is no task, file or package "gretUser". Did you mean greetUser?');
});

test("the listing loads nothing, and warns of files that it can't read", async () => {
  const { stdout, stderr, status } = await sh("callfn --list");
  expect(stdout).toMatch(/Tasks in scripts\/users.ts:\n {2}greetUser\(name: string/);
  expect(stdout).toContain("Greets a user. (also users:hi)");
  expect(stdout).toMatch(/purge-old\(.*migrate\(\)/s);
  expect(stdout).not.toMatch(/limit|setup/);
  expect(stderr).toContain("left out scripts/unparsed.ts: syntax error");
  expect(status).toBe(0);
});

test("a file that doesn't parse or load fails its own tasks", async () => {
  const { stdout, stderr } = await sh("callfn mend; echo $?; callfn migrate; echo $?");
  expect(stdout).toBe("3\n3\n");
  expect(stderr).toMatch(/syntax error in scripts\/unparsed.ts.*no database/s);
});

test("a flag that npm kept stops a task, and the way out names the task", async () => {
  const { stdout, stderr } = await sh(
    "npm run -s purge --dry-run; npm run -s task purge-old --dry-run; npm run -s purge --check; npm run -s purge -- --dry-run",
  );
  expect(stdout).toBe("trial\n");
  expect(stderr.match(/(?<=^ {4}).+/gm)).toEqual([
    "npm run purge -- --dry-run",
    "npm run task -- purge-old --dry-run",
    "npx callfn --check purge-old",
  ]);
});

test("an option after a task is shown in its place", async () => {
  expect((await sh("callfn purge-old --check")).stderr).toContain("    callfn --check purge-old\n");
});

test("Tab completes tasks, their flags and choices, and the export of --each", async () => {
  const lines = ["gre", "greetUser --t", "greetUser Ann d", "scripts/users.ts --each i", "--each scripts/users.ts#i"];
  expect((await sh(lines.map((line) => `callfn --complete zsh 'callfn ${line}'`).join(";"))).stdout).toBe(
    "greetUser\n--tone\ndry\nids\nscripts/users.ts#ids\n",
  );
});

test("a new, a changed and a deleted task file are seen at once", async () => {
  const { stdout, stderr } = await withTasks({}).sh(`callfn --list; mkdir -p scripts/deep; callfn fresh
    echo 'export const fresh = () => 1' > scripts/deep/a.ts; callfn fresh
    echo 'export const fresh = () => 2' > scripts/b.ts; callfn fresh
    rm scripts/deep/a.ts; callfn fresh`);
  expect(stdout).toBe("1\n2\n");
  expect(stderr).toMatch(/no module matches scripts\/.*cannot find module "fresh".*2 modules have a task fresh/s);
});

test("the checker starts at most twice for thirty task files, and never when warm", async () => {
  const file = (n) => `import { base } from "../base.ts";
    export const run = () => base;\nexport const task${n} = () => run() + ${n};`;
  const { sh } = withTasks({
    ...Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`scripts/t${n}.ts`, file(n)])),
    "base.ts": "export const base = 100;",
    "count.cjs": `const children = require("node:child_process"), { spawn } = children;
      children.spawn = (file, ...rest) => {
        if (/tsc(\\.exe)?$/.test(file)) require("node:fs").appendFileSync("starts", "x");
        return spawn(file, ...rest);
      };`,
  });
  const { stdout } = await sh(`export NODE_OPTIONS='--require ./count.cjs'
    starts() { : > starts; callfn "$@" > out 2>&1; echo $? $(wc -c < starts); }
    starts --list; starts --list; starts run; starts task7; starts task7
    echo '// edited' >> base.ts; starts task7; starts --list`);
  expect(stdout.trim().split("\n")).toEqual(["0 1", "0 0", "2 1", "0 2", "0 0", "0 2", "0 1"]);
});
