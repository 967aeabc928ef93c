import { expect, test } from "vitest";
import { project } from "../support/shell.js";

const { sh } = project({
  "package.json": "{}",
  ".env": "# The shop\nSHOP_HOST=here\nexport SHOP_PORT=1\n",
  "m.ts": `export function fail(...names: string[]) {
    for (const name of names) process.env[name] = "set";
    throw new Error("no");
  }`,
});

test.each([
  ["SHOP_HOST", true],
  ["SHOP_HOST SHOP_PORT", false],
])("after the application itself has set %s, a failure names --env: %s", async (names, isNamed) => {
  const { status, stderr } = await sh(`callfn m.ts fail ${names}`);
  expect([status, stderr.includes("--env")]).toEqual([1, isNamed]);
});

test("a failure in a workspace's package names the files at its root, until they are given", async () => {
  const { sh } = project({
    ".env": "SHOP_HOST=here",
    "callfn.setup.ts": "export const setup = () => {};",
    "shop/package.json": {},
    "shop/m.ts": 'export function fail() { throw new Error("no"); }',
  });
  const flags = "--dotenv .env --setup callfn.setup.ts";
  expect((await sh("callfn --env test shop/m.ts fail")).stderr).toContain(
    `, shop. For the files in this folder, add ${flags}\n`,
  );
  expect((await sh(`callfn ${flags} shop/m.ts fail`)).stderr).not.toContain("this folder");
});
