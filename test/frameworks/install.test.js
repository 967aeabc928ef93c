import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { printed, project, ROOT } from "../support/shell.js";

const FILES = {
  "script.ts": "export const host = (url: URL, more: { tags: string[] }) => [url.host, ...more.tags];",
  "node.ts": `export const size = (bytes: Buffer) => bytes.length;
    export const mode = (redirect: NonNullable<RequestInit["redirect"]>) => redirect;`,
  rows: "https://a.example\n",
  // This compiles only while Node's types are out of sight.
  "web/page.ts": "export const timer: number = setTimeout(() => {}, 1);",
  "web/tsconfig.json": { compilerOptions: { lib: ["es2022", "dom"], noEmit: true, skipLibCheck: true } },
};

const HOST = { type: "module", devDependencies: { typescript: "5.9.3" }, overrides: { typescript: "5.9.3" } };

// One install serves every test, and must outlive each of them.
const { sh, cwd, read } = project(FILES, HOST);
const installed = (folder) => readdirSync(join(cwd, "node_modules", folder));

beforeAll(async () => {
  // The build is fresh already, and other tests are using it, so the tarball is made from a copy with no prepare script.
  const { status, stderr } = await sh(`set -e
    export NODE_EXTRA_CA_CERTS='${process.env.NODE_EXTRA_CA_CERTS ?? ""}'
    mkdir copy && (cd '${ROOT}' && cp -r package.json bin dist src docs examples "$OLDPWD/copy") && (cd copy && npm pkg delete scripts.prepare)
    npm install -D --loglevel error --prefer-offline --no-audit "./$(npm pack --silent ./copy)"
    rm -r copy`);
  expect(status, stderr).toBe(0);
}, 240_000);

test("the packed tarball runs outside the checkout, beside a TypeScript that overrides pin", async () => {
  expect(installed("callfn")).toEqual(["bin", "dist", "docs", "examples", "package.json"]);
  const result = await sh(`set -e; PATH="$PWD/node_modules/.bin:$PATH"
    callfn script.ts host https://example.com "{tags: ['007']}"
    callfn --threads 2 --timeout 1m --batch rows script.ts host --tags x`);
  expect(result.stdout, result.stderr).toBe('example.com\n007\n["a.example","x"]\n');
});

test("it brings Node's types for itself", async () => {
  const { stdout, stderr } = await sh(`PATH="$PWD/node_modules/.bin:$PATH"
    callfn node:path basename a/007 && callfn node.ts --list`);
  expect(stdout, stderr).toMatch(/^007\n/);
  expect(stdout).toContain("size(bytes: bytes)");
  expect(stdout).toMatch(/mode\(redirect: error\|follow\|manual\)/);
});

test("the project's own tsc sees no change", async () => {
  expect(await sh("node_modules/.bin/tsc --version && node_modules/.bin/tsc -p web")).toEqual(printed("Version 5.9.3"));
  expect(existsSync(join(cwd, "node_modules/@types"))).toBe(false);
});

test("nothing that callfn depends on asks for TypeScript, or for what is bundled", () => {
  const { packages } = JSON.parse(read("package-lock.json"));
  const asked = Object.values(packages).flatMap((one) =>
    Object.keys({ ...one.dependencies, ...one.optionalDependencies, ...one.peerDependencies }),
  );
  expect(asked).toContain("tsx");
  // The queue's optional peers are there for the tests alone.
  const isBundled = (name) => name in manifest.devDependencies && !(name in manifest.peerDependencies);
  expect(asked.filter(isBundled)).toEqual([]);
});

test("the licences of what is in dist ship with it", () => {
  const licences = read("node_modules/callfn/dist/THIRD-PARTY-LICENSES.txt");
  const names = [...licences.matchAll(/^===== (\S+) /gm)].map(([, name]) => name);
  // Bundled, bundled for another package, and copied.
  expect(names).toEqual(expect.arrayContaining(["commander", "typescript", "picomatch", "@types/node"]));
  expect(names).not.toContain("vitest");
  expect(names.filter((name) => name in manifest.dependencies)).toEqual([]);
  expect(licences).toContain("Apache License");
});

test("with optional dependencies left out, the error says what to install", async () => {
  const { stderr, status } = await sh(`mv node_modules/@typescript aside
    node_modules/.bin/callfn --no-cache script.ts --list; status=$?
    mv aside node_modules/@typescript; exit $status`);
  expect(stderr).toMatch(/^error: callfn reads types with @typescript\/typescript-.+ optional dependencies\n$/);
  expect(status).not.toBe(0);
});
