import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { printed, project, ROOT } from "../support/shell.js";
import { VITE_APP, viteCases } from "../support/vite.js";

function viteProject() {
  const made = project(VITE_APP);
  mkdirSync(join(made.cwd, "node_modules"), { recursive: true });
  symlinkSync(join(ROOT, "node_modules/vite"), join(made.cwd, "node_modules/vite"));
  return made;
}

viteCases(viteProject);

test("a module that needs nothing of Vite does not start it, unless told to", async () => {
  const { sh, write } = viteProject();
  write({ "web/plain.ts": "export const f = () => typeof (0, eval)('globalThis').startedIn;" });
  expect(await sh("callfn web/plain.ts f")).toEqual(printed("undefined"));
  expect((await sh("callfn --vite web/plain.ts f")).stdout).toBe("string\n");
  expect(await sh("callfn web/plain.ts f")).toEqual(printed("undefined"));
});

test("import.meta.env is undefined under --no-vite, and where there is no Vite config", async () => {
  const { sh, write } = viteProject();
  const source = 'export const f = () => import.meta.env?.MODE ?? "none";';
  write({ "web/env.ts": source, "env.ts": source });
  expect(await sh("callfn --no-vite web/env.ts f; callfn env.ts f")).toEqual(printed("none", "none"));
});

test("--env is Vite's mode", async () => {
  const { sh, write } = viteProject();
  write({
    ".env.qa": "",
    "web/.env.qa": "VITE_NAME=bo",
    "web/env.ts": 'export const f = () => import.meta.env.MODE + " " + import.meta.env.VITE_NAME;',
  });
  expect(await sh("callfn --env qa web/env.ts f")).toMatchObject({ stdout: "qa bo\n", status: 0 });
});

test("a load that fails for want of Vite says so", async () => {
  const { sh, write } = viteProject();
  const source = 'import { KEY } from "$env/static/private"; export const f = () => KEY;';
  write({ "web/key.ts": source, "key.ts": source });
  const needs = "key.ts imports $env/static/private, which needs Vite, and";
  expect((await sh("callfn key.ts f")).stderr).toContain(`${needs} there is no vite.config.ts`);
  expect((await sh("callfn --no-vite web/key.ts f")).stderr).toContain(`${needs} --no-vite forbids it`);
});

test("--vite without Vite says where to install it", async () => {
  const { sh, cwd } = project({ "m.ts": "export const f = () => 1;" });
  expect(await sh("NODE_PATH= callfn --vite m.ts f")).toEqual({
    stdout: "",
    stderr: `error: --vite needs the project's own Vite. Install vite in ${cwd}\n`,
    status: 3,
  });
});
