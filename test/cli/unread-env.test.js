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
