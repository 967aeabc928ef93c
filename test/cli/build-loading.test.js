import { beforeAll, describe, expect, test } from "vitest";
import { pathsBeside } from "../../src/build/beside.ts";
import { lines, printed, project } from "../support/shell.js";

test.each([
  ["[__dirname + '/../**/*.entity{.ts,.js}']", ["/../**/*.entity{.ts,.js}"]],
  ['join(import.meta.dirname, "..", "lib", "w.ts")', ["../lib/w.ts"]],
  ['read(__dirname + "/a/" + "b.txt", "utf8")', ["/a/b.txt", "utf8"]],
  ['new URL("./w.js", import.meta.url)', ["./w.js"]],
  [`read(\`$\{__dirname}/texts/$\{name}\`)`, ["/texts/"]],
  [`read(\`$\{__dirname}/text-$\{name}\`)`, []],
  ['const here = dirname(fileURLToPath(import.meta.url));\nread(join(here, "a.sql"));', ["a.sql"]],
  ['read(join(process.cwd(), "a.sql"))', []],
])("the paths beside a file in %s", (code, paths) => {
  expect(pathsBeside(code).map(({ path }) => path)).toEqual(paths);
});

describe("a build of code that finds files by itself", () => {
  const { sh } = project(
    {
      "src/tasks.ts": `import { readdirSync } from "node:fs";
        import { createRequire } from "node:module";
        import { join } from "node:path";
        import { a } from "./a.json" with { type: "json" };
        const req = createRequire(import.meta.url);
        export const json = async () => [a, req("./b.json").b, (await import("./a.json", { with: { type: "json" } })).a];
        export const globs = () => [import.meta.dirname + "/migrations/*{.ts,.js}", import.meta.dirname + "/seeds/*.ts"];
        export const migrations = () => readdirSync(import.meta.dirname + "/migrations").filter((name) => name.endsWith(".js"));
        export const worker = async () => (await import(join(import.meta.dirname, "..", "lib", "work.mts"))).done;
        export const data = () => [
          join(import.meta.dirname, "i18n"),
          join(import.meta.dirname, "mail"),
          join(import.meta.dirname, "../.env"),
        ];`,
      "src/common.cts": `import path from "node:path";
        export const common = async () => [path.basename("a/b"), (await import("./a.json")).a];`,
      "src/a.json": { a: 1 },
      "src/b.json": { b: 2 },
      "src/migrations/1-users.ts": "export class Users {}",
      "src/migrations/1-users.spec.ts": 'import "absent";',
      "src/seeds/users.ts": "export class Users {}",
      "src/i18n/en.json": {},
      "src/mail/hello.txt": "Hello",
      "lib/work.mts": "export const done: boolean = true;",
      ".env": "",
    },
    { type: "module", callfn: { tasks: ["src/tasks.ts", "src/common.cts"], assets: ["src/mail"] } },
  );
  let building;
  beforeAll(async () => {
    building = await sh("callfn --build out && rm -r src lib");
  });

  test("warns of what the code names and the build lacks", () => {
    expect(building.stderr).toBe(
      lines(
        "warning: src/tasks.ts looks for /seeds/*.ts, but a build has only JavaScript. Have that match .js too",
        'warning: src/tasks.ts names src/i18n, which is not in the build. If it is read, add it to "callfn.assets"',
        "built 2 modules. See what it can call with: node out/callfn.js --list",
      ),
    );
  });

  test.each([
    ["json", "[1,2,1]"],
    ["migrations", '["1-users.js"]'],
    ["common", '["b",1]'],
    ["worker", "true"],
  ])("%s", async (name, json) => {
    expect(await sh(`node out/callfn.js --json ${name}`)).toMatchObject(printed(json));
  });
});
