import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { lines, printed, project, ROOT } from "../support/shell.js";

/* What is particular to a build. `npm run test:build` shows that its calls are those of the source. */

const SHOP = {
  "tsconfig.json": { compilerOptions: { strict: true, paths: { "@/*": ["./src/*"] } } },
  ".env": "TOKEN=hunter2",
  ".env.staging": "TOKEN=hunter2",
  "callfn.setup.ts": 'import { Db } from "@/db";\nconsole.error("opened");\nexport const db = () => new Db();',
  "src/db.ts": `import { readFileSync } from "node:fs";
    export class Db { text = (name: string) => readFileSync(\`\${import.meta.dirname}/texts/\${name}\`, "utf8"); }
    export const unlisted = () => 1;`,
  "src/texts/hello": "Hello",
  "src/texts/.env.local": "TOKEN=hunter2",
  "src/texts/.ENV-old": "TOKEN=hunter2",
  "src/plugins/loud.ts": "export const shout = (text: string) => text.toUpperCase();",
  "scripts/users.ts": `import type { Db } from "@/db";
    export const greet = (db: Db, name: string) => \`\${db.text("hello")} \${name}\`;
    export const plugin = async (path: string) => (await import(path)).shout("a");
    export const pending = () => [{ id: 1 }, { id: 2 }, { id: 3 }];
    export const mend = (user: { id: number }) => user.id;
    export const echo = (value: { n: bigint }) => String(value.n);
    export function fail() {
      throw new Error("no");
    }`,
  "scripts/plain.cjs":
    '// The compiled file has no comment.\n\nexports.crash = () => { throw new Error("no"); };\nexports.one = 1;\n',
  "scripts/2-second.ts": 'export const up = () => "second";',
  "scripts/10-tenth.ts": 'export const up = () => "tenth";',
};
const SETTINGS = { tasks: ["scripts/*"], assets: ["src/texts", "src/plugins/*.ts"], dotenv: [".env"] };

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());

describe("a build, moved away from its source", () => {
  const source = project(SHOP, { name: "shop", type: "module", callfn: SETTINGS });
  const { sh, cwd } = project({});
  const built = `env -i "${process.execPath}" image/callfn.js`;
  const backfill = "--each pending --key id";

  beforeAll(async () => {
    const begin = (journal) => `callfn ${backfill} --journal ${journal} --limit 1 mend`;
    const journals = `${begin("root.jsonl")} && ${begin("scripts/near.jsonl")} && ${begin(`${cwd}/far.jsonl`)}`;
    const { status, stderr } = await source.sh(
      `ln -s ../../.env src/texts/link && callfn --build out && mv out ${cwd}/image && ${journals} && mv *.jsonl scripts/*.jsonl ${cwd}`,
    );
    expect(stderr).toMatch(/^built 4 modules\. See what it can call with: node out\/callfn\.js --list\n/);
    expect(status).toBe(0);
  });

  test("holds no source, no secret, no compiler and no path of this machine", () => {
    const files = filesIn(join(cwd, "image"));
    const telling = new RegExp(["hunter2", source.cwd, ROOT].join("|"));
    expect(files).toEqual(expect.arrayContaining(["scripts/users.js", "src/db.js", "src/texts/hello"]));
    expect(files.filter((name) => /\.ts$|\.env|checker|node_modules/.test(name))).toEqual([]);
    expect(files.filter((name) => telling.test(readFileSync(join(cwd, "image", name), "utf8")))).toEqual([]);
  });

  test.each([
    ["greet Ann", { stdout: "Hello Ann\n", stderr: "opened\n" }],
    ["scripts/users.ts echo '{n: 12345678901234567890}'", printed("12345678901234567890")],
    ["image/scripts/users.js plugin ../src/plugins/loud.ts", printed("A")],
    ["plugin @/plugins/loud", printed("A")],
    ["'scripts/*-*.ts' up", { stdout: lines("second", "tenth"), status: 0 }],
    ["fail", { stderr: expect.stringMatching(/^error: no\n +at fail \(scripts\/users\.ts:8:\d+\)\n$/), status: 1 }],
    ["crash", { stderr: expect.stringMatching(/^error: no\n +at .*scripts\/plain\.cjs:3:\d+\)\n$/), status: 1 }],
    ["--env staging mend --id 4", { stdout: "4\n", stderr: expect.stringContaining("has no .env.staging") }],
    ["--env stagign mend --id 4", { stdout: "", status: 2 }],
    ["plugin ./absent.ts", { stderr: expect.stringContaining("absent.ts"), status: 1 }],
  ])("%s", async (words, expected) => {
    expect(await sh(`${built} ${words}`)).toMatchObject(expected);
  });

  test.each([
    "src/db.ts unlisted",
    "node:path join a b",
    "--each scripts/2-second.ts#up mend",
    "--tsconfig tsconfig.json pending",
    "--setup other.ts pending",
    "--no-config scripts/users.ts pending",
    "--build again",
  ])("refuses %s, with the reason", async (words) => {
    const stderr = expect.stringMatching(/compiler|own module/);
    expect(await sh(`${built} ${words}`)).toEqual({ stdout: "", stderr, status: 2 });
  });

  test.each(["root", "near", "far"])("finishes a backfill that the source began in %s.jsonl", async (name) => {
    const resume = `${built} ${backfill} --journal ${name}.jsonl`;
    expect(await sh(`${resume} --limit 1 mend; ${resume} mend`)).toMatchObject({ stdout: lines(2, 3), status: 0 });
  });

  test("takes no other package's records for its own, and hands its own back to the source", async () => {
    const other = project(SHOP, { name: "another-shop", type: "module", callfn: SETTINGS });
    const words = `${backfill} --journal ${cwd}/shared.jsonl`;
    expect((await other.sh(`callfn ${words} mend`)).stdout).toBe(lines(1, 2, 3));
    expect((await source.sh(`callfn ${words} --limit 1 mend`)).stdout).toBe(lines(1));
    expect((await sh(`${built} ${words} --limit 1 mend`)).stdout).toBe(lines(2));
    expect((await source.sh(`callfn ${words} mend`)).stdout).toBe(lines(3));
  });
});

test("a build replaces only what an earlier one wrote, and a failed one changes nothing", async () => {
  const { sh, write, cwd } = project({
    "m.ts": 'import { n } from "./lib/n";\nconsole.error("ran");\nexport const f = () => n;',
    "lib/n.ts": "export const n = 1;",
  });
  expect(await sh("callfn --build lib m.ts")).toMatchObject({
    stderr: expect.stringContaining("lib is neither"),
    status: 2,
  });
  expect((await sh("callfn --build out m.ts && echo kept > out/done.jsonl")).stderr).not.toContain("ran");

  for (const [text, cause] of [
    ["export const n = ;", "syntax error in lib/n.ts:1:18"],
    ['export { n } from "./gone";', "lib/n.ts imports ./gone"],
  ]) {
    write({ "lib/n.ts": text });
    const stderr = expect.stringContaining(cause);
    expect(await sh("callfn --build out m.ts; echo $?; node out/callfn.js f")).toMatchObject({
      stdout: "3\n1\n",
      stderr,
    });
  }

  write({ "lib/n.ts": "export const n = 3;", "lib/package.json": '{"name":"lib",}' });
  expect(await sh("callfn --build out m.ts; echo $?; node out/callfn.js f; rm lib/package.json")).toMatchObject({
    stdout: "3\n1\n",
    stderr: expect.stringContaining("lib/package.json is not valid JSON"),
  });

  write({ "m.ts": "export const f = () => 2;" });
  expect((await sh("callfn --build out m.ts && node out/callfn.js m.ts f && cat out/done.jsonl")).stdout).toBe(
    "2\nkept\n",
  );
  expect(existsSync(join(cwd, "out/lib"))).toBe(false);
});

test("a build warns of what production would lack or could never call", async () => {
  const files = {
    "jobs/1.ts": "export {};",
    "node_modules/faker/index.js": "exports.name = 'Ann';",
    "m.ts": `import { readdirSync } from "node:fs";
      import { name } from "faker";
      export const seed = (): string => name;
      const jobs = () => readdirSync(new URL("./jobs", import.meta.url)).filter((job) => job.endsWith(".ts"));
      export const countJobs = () => jobs().length;
      export const lock = (key: symbol) => key;
      export async function trace() { try { await import("./optional"); } catch { return "none"; } }`,
  };
  const manifest = { devDependencies: { faker: "1" }, callfn: { assets: ["texts/*", "jobs"] } };
  const { stdout, stderr } = await project(files, manifest).sh(
    "callfn --build out m.ts && node out/callfn.js seed && node out/callfn.js trace",
  );
  expect(stdout).toBe(lines("Ann", "none"));
  expect(stderr.split("\n").filter((line) => line.startsWith("warning:"))).toEqual(
    [
      /no file matches texts/,
      /imports \.\/optional/,
      /\block\b/,
      /look for \.ts files in jobs/,
      /faker, which is only a devDependency/,
    ].map((text) => expect.stringMatching(text)),
  );
});

test("a build takes an empty folder", async () => {
  const { sh } = project({ "m.ts": "export const f = () => 1;" });
  expect(await sh("mkdir out && callfn --build out m.ts && node out/callfn.js f")).toMatchObject({
    stdout: "1\n",
    status: 0,
  });
});

test.each([
  ["import.meta.glob", {}, 'export const f = () => import.meta.glob("./*.json");'],
  ["callfn.vite", { callfn: { vite: true } }, "export const f = () => 1;"],
])("a build fails on a module that needs Vite, and names %s", async (cause, settings, text) => {
  const files = { "m.ts": text, "vite.config.js": "export default {};", "node_modules/vite/package.json": {} };
  const { sh, cwd } = project(files, { type: "module", ...settings });
  const { stderr, status } = await sh("callfn --build out m.ts");
  expect(stderr).toContain("m.ts needs Vite, which a build can't run");
  expect(stderr).toContain(cause);
  expect([status, existsSync(join(cwd, "out"))]).toEqual([3, false]);
});

test("a compiler's output with no types beside it gets one warning, which names --build", async () => {
  const output = (name) => `"use strict";
    Object.defineProperty(exports, "__esModule", { value: true });
    exports.up = () => "${name}";`;
  const { sh, write } = project({ "dist/1.js": output("a"), "dist/2.js": output("b") }, { type: "commonjs" });
  const bare = await sh("callfn 'dist/*.js' up");
  expect(bare).toMatchObject({ stdout: lines("a", "b"), status: 0 });
  expect(bare.stderr.match(/^warning: .*/gm)).toEqual([expect.stringContaining("--build")]);

  write({ "dist/1.d.ts": "export declare const up: () => string;" });
  expect(await sh("callfn dist/1.js up")).toEqual(printed("a"));
});

const { sh, cwd } = project({ "m.ts": "export const f = () => 1;" });

test.each([
  ["--standalone m.ts f", "goes with --build"],
  ["--build out m.ts f", "and no function"],
  ["--build out", "there are no tasks here"],
])("callfn %s is refused", async (words, reason) => {
  expect(await sh(`callfn ${words}`)).toEqual({ stdout: "", stderr: expect.stringContaining(reason), status: 2 });
  expect(existsSync(join(cwd, "out"))).toBe(false);
});
