import { readFileSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { expect, test } from "vitest";
import { ROOT } from "./support/shell.js";

const textOf = (path) => readFileSync(join(ROOT, path), "utf8");

// The comment above each block of code names the file that it shows, or with a * one for each major version.
const blocks = textOf("docs/recipes.md").matchAll(/^(?:<!-- (\S+) -->\n)?```ts\n(.*?)^```/gms);
const shown = [...blocks].flatMap(([, name, code]) =>
  (name?.includes("*") ? globSync(name, { cwd: ROOT }) : [name]).map((path) => ({ path, code })),
);

test("the recipes are the setup files of the example and the framework tests", () => {
  const tested = globSync(["examples/app/callfn.setup.ts", "test/frameworks/*/callfn.setup.ts", "!**/built-*/*"], {
    cwd: ROOT,
  });
  expect(shown.map(({ path }) => path).sort()).toEqual(tested.sort());
});

test.each(shown)("the manual shows $path as it is tested", ({ path, code }) => {
  expect(code).toBe(textOf(path));
});
