import { expect, test } from "vitest";
import { printed, project } from "../support/shell.js";

const { sh } = project(
  {
    "m.ts": "export const purge = (ids: string[], dryRun = false) => (dryRun ? 'would delete ' : 'deleted ') + ids;",
    "bun.cjs": 'process.versions.bun = "1.5.0";',
  },
  { type: "module", scripts: { purge: "callfn m.ts purge" } },
);

test("a --dry-run that npm keeps stops the run, and the command that is shown works", async () => {
  const { stdout, stderr, status } = await sh("npm run -s purge u1 --dry-run");
  expect([stdout, status]).toEqual(["", 2]);
  expect(stderr).toContain("npm run purge -- u1 --dry-run");
  expect(await sh("npm run -s purge -- u1 --dry-run")).toEqual(printed("would delete u1"));
});

test("under Bun's runtime, callfn says that it needs Node", async () => {
  expect(await sh("NODE_OPTIONS='-r ./bun.cjs' callfn m.ts purge u1")).toEqual({
    stdout: "",
    stderr: expect.stringMatching(/^error: callfn needs Node/),
    status: 3,
  });
});

test("a -- that pnpm passes on stops the run", async () => {
  const pnpm = "npm_config_user_agent=pnpm/10.0.0 npm_lifecycle_event=purge";
  const { stdout, stderr, status } = await sh(`${pnpm} callfn m.ts purge -- u1 --dry-run`);
  expect([stdout, status]).toEqual(["", 2]);
  expect(stderr).toContain("pnpm run purge u1 --dry-run");
});
