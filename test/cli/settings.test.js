import { chownSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { loadEnvironment } from "../../src/input/environment.ts";
import { warn } from "../../src/output/errors/warnings.ts";
import { moduleAt } from "../../src/project/module.ts";
import { applySettings, readSettings } from "../../src/project/settings.ts";
import { makeFolder } from "../support/folder.js";
import { lines, printed, project } from "../support/shell.js";

vi.mock("../../src/output/errors/warnings.ts", () => ({ warn: vi.fn() }));
afterEach(() => {
  vi.restoreAllMocks();
  warn.mockClear();
});

describe("settings", () => {
  function applied(files, options = {}, names = ["src/m.ts"]) {
    const root = makeFolder({ ...Object.fromEntries(names.map((name) => [name, ""])), ...files });
    const warnings = applySettings(
      names.map((name) => moduleAt(join(root, name), name, "file", {})),
      options,
    );
    return { root, options, warnings };
  }
  const manifest = (callfn) => ({ "package.json": { callfn } });

  test("give defaults, and the command line wins", () => {
    const { root, options } = applied(
      { ...manifest({ env: "a", vite: true, exit: true, setup: "s" }), "s.mjs": "" },
      { env: "b", vite: false },
    );
    expect(options).toMatchObject({ root, env: "b", vite: false, exit: true, setup: join(root, "s.mjs") });
  });

  test("the setup file is found beside package.json, except under --no-config", () => {
    const files = { ...manifest({ env: "a" }), "callfn.setup.cts": "" };
    const { root, options } = applied(files);
    expect(options.setup).toBe(join(root, "callfn.setup.cts"));
    expect(applied(files, { config: false }).options).toMatchObject({ setup: undefined, env: undefined });
    expect(() => applied(files, { setup: "none.ts" })).toThrow("--setup: there is no file none.ts");
  });

  test.each([
    [{ dotEnv: [] }, "Did you mean dotenv?"],
    [{ timeout: 1 }, "The settings are env, dotenv, import, exit, vite, setup, tasks"],
    [{ exit: "true" }, 'expects true or false, got "true"'],
    [{ import: [1] }, "expects a list of strings"],
    [{ env: ["a"] }, "expects a string"],
    [{ setup: "gone.ts" }, "there is no file gone.ts"],
    ["a.ts", "expects an object"],
  ])("%j is refused", (callfn, message) => {
    expect(() => applied(manifest(callfn))).toThrow(message);
  });

  test("a broken package.json is an error only if it holds settings", () => {
    expect(() => applied({ "package.json": '{"callfn": {"env": "a",}}' })).toThrow("not valid JSON");
    expect(applied({ "package.json": '{"dependencies": {"callfn": "1",}}' }).warnings).toEqual([]);
  });

  test("a glob spans packages only if none has settings", () => {
    const names = ["a/m.ts", "b/m.ts"];
    expect(applied({ "a/package.json": {}, "b/package.json": {} }, {}, names).warnings).toEqual([]);
    expect(() => applied({ "a/package.json": {}, "b/package.json": { callfn: { env: "a" } } }, {}, names)).toThrow(
      "Narrow the glob",
    );
  });

  test("a stranger's files are ignored, unless that is root or the module is theirs too", () => {
    const root = makeFolder({ ...manifest({ tasks: ["t/*.ts"] }), "callfn.setup.ts": "", "m.ts": "" });
    const isRoot = process.geteuid() === 0;
    vi.spyOn(process, "geteuid").mockReturnValue(process.geteuid() + 1);
    if (isRoot) {
      expect(readSettings(root, {})).toMatchObject({ tasks: ["t/*.ts"], warnings: [] });
      for (const name of ["package.json", "callfn.setup.ts", "m.ts"]) chownSync(join(root, name), 2, 2);
    }
    const ignored = expect.stringContaining("belongs to neither");
    expect(readSettings(root, {})).toMatchObject({ tasks: [], setup: undefined, warnings: [ignored, ignored] });
    expect(readSettings(root, {}, join(root, "m.ts"))).toMatchObject({ tasks: ["t/*.ts"], warnings: [] });
  });
});

describe("the environment", () => {
  async function loaded(files, env, real = {}) {
    const root = makeFolder({ low: "", high: "", ...files });
    await loadEnvironment({ root, env, dotenv: [join(root, "high")], project: { dotenv: ["low"] } }, real);
    return real;
  }

  test("each source wins over those before it", async () => {
    const order = ["low", ".env", ".env.local", ".env.qa", ".env.qa.local", "high"];
    const files = order.map((file, rank) => [
      file,
      lines(...[..."ABCDEFG"].slice(rank).map((name) => `${name}=${file}`)),
    ]);
    expect(Object.values(await loaded(Object.fromEntries(files), "qa", { G: "real" }))).toEqual(["real", ...order]);
    expect(warn.mock.calls).toEqual([[expect.stringContaining("disagree on D")]]);
  });

  test("test leaves .env.local out, and the usual modes set NODE_ENV", async () => {
    expect(await loaded({ ".env": "NODE_ENV=development", ".env.local": "A=1" }, "test")).toEqual({ NODE_ENV: "test" });
    expect(await loaded({}, "production", { NODE_ENV: "x" })).toEqual({ NODE_ENV: "x" });
  });

  test("a mode needs a file of its own", async () => {
    await expect(loaded({ ".env.staging": "", ".env.example": "" }, "stagnig")).rejects.toThrow(
      "Did you mean staging? The modes are development, test, production and staging",
    );
  });

  // In this table # stands for the dollar sign.
  test.each([
    ["#HOST/#{HOST}x", "won/wonx"],
    ['"#{REAL}"', "#HOST"],
    ["'#HOST'", "#HOST"],
    ["\\#HOST", "#HOST"],
    ["pa#sword#{NONE}#toString#", "pa#sword#{NONE}#toString#"],
    ["#{NONE:-#{EMPTY:-#HOST}}!", "won!"],
    ["#{HOST:-no}", "won"],
    ["#{NONE-a}#{EMPTY-b}#{HOST-c}", "awon"],
    ["#{NONE:+a}#{EMPTY:+b}#{HOST:+/#HOST}", "/won"],
    ["#{NONE+a}#{EMPTY+b}#{HOST+c}", "bc"],
    ["#{HOST:-open", "#{HOST:-open"],
    ["#(echo hi)", "#(echo hi)"],
    ["#A more", "first more"],
    ["#LOOP", "first"],
  ])("%s expands to %s", async (written, value) => {
    const dollars = (text) => text.replaceAll("#", "$");
    const files = {
      ".env": "A=first\nHOST=lost\nEMPTY=\nLOOP=$A",
      ".env.qa": `A=${dollars(written)}`,
      high: "HOST=won",
    };
    expect((await loaded(files, "qa", { REAL: "$HOST" })).A).toBe(dollars(value));
  });

  test("a URL of the mode's own that the real environment overrides gets a warning, with no value in it", async () => {
    const files = {
      ".env": "SHARED=pg://dev/db",
      ".env.qa": `HOST=qa\nDB=pg://\${HOST}/db\nSAME=pg://qa/db\nPORT=1\nOPEN=\${OPEN-pg://qa/db}`,
    };
    const live = "pg://live/db";
    const real = { SHARED: live, DB: live, SAME: "pg://qa/db", PORT: "2", OPEN: live };
    expect((await loaded(files, "qa", real)).DB).toBe(live);
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/^DB is set in the environment.*\.env\.qa/)]]);
    expect(warn.mock.calls[0][0]).not.toContain("pg:");
  });

  test("--dotenv expands nothing, and warns of a name that is defined", async () => {
    expect(await loaded({ high: `H=1\nA=\${H}\nB=\${NONE}` })).toEqual({ H: "1", A: `\${H}`, B: `\${NONE}` });
    expect(warn.mock.calls).toEqual([[expect.stringContaining(`A holds \${H}`)]]);
  });
});

describe("the command", () => {
  const { sh } = project({
    "app/package.json": { type: "module", callfn: { import: ["first.ts", "second"] } },
    "app/first.ts": "globalThis.seen = [process.env.WHERE];",
    "app/node_modules/second/index.js": 'globalThis.seen.push("second");',
    "third.ts": 'globalThis.seen.push("third");',
    "app/.env.qa": "WHERE=qa\nTZ=Asia/Tokyo",
    "app/m.ts": `
      export const seen = (_row?: number) => globalThis.seen.join();
      export const iso = (date: Date) => date;
      export function fail(_row?: number) { throw new Error("no url"); }`,
  });

  test("preloads come from the settings' folder, and threads see the environment", async () => {
    expect(await sh("callfn --env qa --import third.ts app/m.ts seen")).toEqual(printed("qa,second,third"));
    expect((await sh("echo 1 | callfn --env qa --threads 2 --batch - app/m.ts seen")).stdout).toBe("qa,second\n");
  });

  test("TZ is in place before arguments are converted", async () => {
    expect(await sh("env -u TZ callfn --env qa app/m.ts iso 2024-01-01T10:00")).toEqual(
      printed("2024-01-01T01:00:00.000Z"),
    );
  });

  test.each([
    ["callfn app/m.ts fail", 1],
    ["seq 3 | callfn -k --batch - app/m.ts fail", 1],
    ["callfn --env qa app/m.ts fail", 0],
    ["callfn app/m.ts fail x", 0],
  ])("%s names --env in %i lines", async (line, count) => {
    expect((await sh(line)).stderr.match(/^.*app\/\.env\.qa.*--env/gm) ?? []).toHaveLength(count);
  });

  test("completion offers the modes", async () => {
    expect(await sh("cd app; callfn --complete fish 'callfn --env q'")).toEqual(printed("qa"));
  });
});
