import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { printed, project, ROOT } from "../support/shell.js";
import { INSTALLED } from "./support.js";

const SCRIPT = `import { shout, type Id } from "loud";
  export const greet = (name: string, times: number) => shout(name).repeat(times);
  export const find = (id: Id) => id;
  export const size = (bytes: Buffer) => bytes.length;`;

const { sh: run } = project(
  {
    "m.ts": SCRIPT,
    "m.mts": SCRIPT,
    rows: "a\nb\n",
    "yarn.lock": "",
    "loud/package.json": { name: "loud", version: "1.0.0" },
    "loud/index.js": "exports.shout = (text) => text.toUpperCase();",
    "loud/index.d.ts": "export type Id = string;\nexport declare function shout(text: string): string;",
  },
  { dependencies: { callfn: "file:./callfn.tgz", loud: "file:./loud" } },
);

const YARN = join(INSTALLED, "@yarnpkg/cli-dist/bin/yarn.js");
const sh = (line) =>
  run(`export YARN_GLOBAL_FOLDER="$PWD/.global" YARN_ENABLE_TELEMETRY=0 YARN_ENABLE_SCRIPTS=0
    yarn() { node '${YARN}' "$@"; }
    ${line}`);

beforeAll(async () => {
  // Packed from a copy with no prepare script, since other tests are using the build.
  const { status, stdout, stderr } = await sh(`set -e
    export NODE_EXTRA_CA_CERTS='${process.env.NODE_EXTRA_CA_CERTS ?? ""}'
    mkdir copy && cp -r '${ROOT}'/{package.json,bin,dist} copy && (cd copy && npm pkg delete scripts.prepare)
    mv "$(npm pack --silent ./copy)" callfn.tgz
    YARN_NPM_REGISTRY_SERVER="$(npm config get registry)" yarn install --no-immutable
    test -f .pnp.cjs && test ! -e node_modules`);
  expect(status, stdout + stderr).toBe(0);
}, 240_000);

test("under Plug'n'Play a call works, cold and warm, in both formats and in threads", async () => {
  const calls = await sh(`set -e
    for module in m.ts m.ts m.mts m.mts; do yarn callfn $module greet a 2; done
    yarn callfn --threads 2 --batch rows m.ts greet --times 1`);
  expect(calls.stdout, calls.stderr).toBe("AA\nAA\nAA\nAA\nA\nB\n");
});

test("Node's types, and those of a package that is called, are read from Yarn's zip files", async () => {
  expect(await sh("yarn callfn m.ts size abc && yarn callfn loud shout 007")).toMatchObject({ stdout: "3\n007\n" });
  expect((await sh("yarn callfn loud --list")).stdout).toContain("shout(text: string)");
});

test("a type from a package names Plug'n'Play, and --args gets past it", async () => {
  expect(await sh("yarn callfn m.ts find 007")).toEqual({
    stdout: "",
    stderr: expect.stringContaining(`can't reach "loud" under Yarn's Plug'n'Play`),
    status: 2,
  });
  expect(await sh(`echo '["007"]' | yarn callfn --args - m.ts find`)).toEqual(printed("007"));
});

test("a callfn that Yarn didn't start says to use Yarn", async () => {
  expect(await sh("callfn m.ts greet a 2")).toMatchObject({
    stderr: expect.stringContaining("yarn callfn"),
    status: 3,
  });
});
