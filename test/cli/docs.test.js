import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { OPTIONS } from "../../src/cli/parse/option-table.ts";
import { project, ROOT } from "../support/shell.js";

const pages = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)];
const textOf = (page) => readFileSync(join(ROOT, page), "utf8");

/** Each `$ command` in a page's console blocks, with the lines below it. */
function examplesIn(page) {
  const blocks = [...textOf(page).matchAll(/^```console\n(.*?)^```/gms)].map(([, block]) => block);
  return blocks.flatMap((block) => block.split(/^\$ /m).slice(1)).map((text) => text.split(/\n(.*)/s));
}

test.each(pages.filter((page) => examplesIn(page).length > 0))(
  "the examples in %s print what it shows",
  async (page) => {
    const { sh, cwd } = project({});
    cpSync(join(ROOT, "examples"), join(cwd, "examples"), { recursive: true });
    cpSync(join(ROOT, "examples/script.ts"), join(cwd, "script.ts"));
    for (const [command, output] of examplesIn(page))
      expect((await sh(`exec 2>&1; ${command}`)).stdout, command).toBe(output);
  },
);

test("every option is in the manual", () => {
  expect(OPTIONS.filter(({ long }) => !textOf("docs/options.md").includes(`\`${long}`))).toEqual([]);
});

test.each(pages)("the links in %s lead somewhere", (page) => {
  const targets = [...textOf(page).matchAll(/\]\(([\w/]+\.md)/g)].map(([, target]) =>
    join(ROOT, dirname(page), target),
  );
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
