import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { printed, project } from "../support/shell.js";

const commonJs = (files) => project(files, { type: "commonjs" });

async function expectColdAndWarm(sh, line, ...expected) {
  for (const run of ["cold", "warm"]) expect(await sh(line), run).toEqual(printed(...expected));
}

const WHERE = `interface Unused { a: 1 }

export const where = () => new Error().stack.split("\\n")[1].match(/\\w+\\.ts:\\d+/)?.[0];`;

test("a stack points at the source of the project's files, and of a package with a map", async () => {
  const map = { version: 3, sources: ["original.ts"], names: [], mappings: "AAIA" };
  const { sh } = commonJs({
    "where.ts": WHERE,
    "node_modules/mapped/index.js": "exports.stack = () => new Error().stack;\n//# sourceMappingURL=index.js.map",
    "node_modules/mapped/index.js.map": JSON.stringify(map),
    "m.ts": `import { stack } from "mapped"; import { where } from "./where";
      export const f = () => [where(), stack().match(/original.ts:\\d+/)?.[0]].join();`,
  });
  await expectColdAndWarm(sh, "callfn m.ts f", "where.ts:3,original.ts:5");
});

test.each([
  "Error.prepareStackTrace = undefined",
  "delete Error.prepareStackTrace",
  "const old = Error.prepareStackTrace; Error.prepareStackTrace = (...all) => old(...all)",
])("and still does after a package has run `%s`", async (code) => {
  const { sh } = commonJs({
    "where.ts": WHERE,
    "node_modules/meddler/index.js": `exports.meddle = () => { ${code}; };`,
    "m.ts": `import { where } from "./where"; import { meddle } from "meddler";
      export const f = () => { meddle(); return where(); };`,
  });
  await expectColdAndWarm(sh, "callfn m.ts f", "where.ts:3");
});

test("a script that asks Node for a map gets it", async () => {
  const { sh } = commonJs({
    "where.ts": WHERE,
    "m.ts": `import "./where"; import { findSourceMap } from "node:module";
      export const f = () => findSourceMap(require.resolve("./where"))?.payload.sources[0].slice(-8);`,
  });
  await expectColdAndWarm(sh, "callfn m.ts f", "where.ts");
});

test("a failed assert has the message that it has when Node compiles the file", async () => {
  const { sh } = commonJs({
    "empty.js": "",
    "m.ts": `import assert from "node:assert";
      export function f(n: number) { try { assert.ok(n > 1); } catch (error) { return error.message; } }`,
  });
  const byNode = await sh("NODE_OPTIONS='--require ./empty.js' callfn m.ts f 0");
  expect(byNode.status).toBe(0);
  expect(await sh("callfn m.ts f 0")).toEqual(byNode);
});

test("a cache that is damaged anywhere, or has lost any one entry, changes no result", async () => {
  const { sh, cache } = commonJs({
    "node_modules/words/index.js": "#!/usr/bin/env node\nexports.words = () => 'é and я';",
    "m.ts": `import { words } from "words"; export const f = () => words() + " and 𝄞";`,
  });
  const expected = printed("é and я and 𝄞");
  expect(await sh("callfn m.ts f")).toEqual(expected);
  const packs = readdirSync(cache)
    .map((name) => [join(cache, name), readFileSync(join(cache, name))])
    .filter(([, bytes]) => bytes.includes('"codeSize"'));
  expect(packs).toHaveLength(2);

  const damages = [
    (path) => rmSync(path),
    (path, bytes) => writeFileSync(path, bytes.subarray(0, -9)),
    ...[0.01, 0.1, 0.5, 0.97].map((share) => (path, bytes) => {
      const at = 16 + Math.floor((bytes.length - 24) * share);
      writeFileSync(path, Buffer.from(bytes).fill("x", at, at + 8));
    }),
  ];
  for (const damage of damages) {
    for (const [path, bytes] of packs) damage(path, bytes);
    expect(await sh("callfn m.ts f")).toEqual(expected);
  }
  expect(await sh("callfn m.ts f")).toEqual(expected);
});
