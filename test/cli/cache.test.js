import { existsSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BIN, printed, project, ROOT } from "../support/shell.js";

const USES_V = (from) => `import type { V } from "${from}";\nexport const f = (v: V) => typeof v;`;
const [NUMBER, STRING] = ["export type V = number;", "export type V = string;"];

test.each(
  Object.entries({
    "a tsconfig's base changes": [
      {
        "m.ts": USES_V("@v"),
        "a.ts": NUMBER,
        "b.ts": STRING,
        "tsconfig.json": { extends: "./base.json" },
        "base.json": { compilerOptions: { paths: { "@v": ["./a.ts"] } } },
      },
      { "base.json": { compilerOptions: { paths: { "@v": ["./b.ts"] } } } },
    ],
    "a new file takes over an import": [{ "m.ts": USES_V("./v"), "v/index.ts": NUMBER }, { "v.ts": STRING }],
    "a package's types change": [
      { "m.ts": USES_V("v"), "node_modules/v/index.d.ts": NUMBER },
      { "node_modules/v/index.d.ts": STRING },
    ],
    "a package's manifest points elsewhere": [
      {
        "m.ts": USES_V("v"),
        "node_modules/v/a.d.ts": NUMBER,
        "node_modules/v/b.d.ts": STRING,
        "node_modules/v/package.json": { types: "a.d.ts" },
      },
      { "node_modules/v/package.json": { types: "b.d.ts" } },
    ],
    "imported code changes": [
      {
        "m.ts": 'import { kind } from "./v.js";\nexport const f = (_: number) => kind;',
        "v.ts": 'export const kind = "number";',
      },
      { "v.ts": 'export const kind = "string";' },
    ],
  }),
)("a call sees at once that %s, even with the same size and time", async (_name, [before, after]) => {
  const { sh, write, cwd } = project(before);
  expect(await sh("callfn m.ts f 1; callfn m.ts f 1")).toEqual(printed("number", "number"));
  const path = join(cwd, Object.keys(after)[0]);
  const stats = existsSync(path) && statSync(path);
  write(after);
  if (stats) utimesSync(path, stats.atime, stats.mtime);
  expect(await sh("callfn m.ts f 1")).toEqual(printed("string"));
});

test("a cache that is corrupt, unusable, bypassed or contended changes no result", async () => {
  const { sh, cache } = project({ "m.ts": "export const f = (n: number) => n + 1;" });
  expect(await sh("callfn --no-cache m.ts f 1; CALLFN_CACHE_DIR=/dev/null/c callfn m.ts f 1")).toEqual(
    printed("2", "2"),
  );
  expect(existsSync(cache)).toBe(false);
  expect(await sh("seq 4 | xargs -P 4 -n 1 callfn m.ts f | sort")).toEqual(printed("2", "3", "4", "5"));
  expect(await sh('truncate -s 40 "$CALLFN_CACHE_DIR"/*; callfn m.ts f 1')).toEqual(printed("2"));
});

test("callfn's own code is kept by the first call, and again if damaged", async () => {
  const { sh, cache } = project({ "m.ts": "export const f = (n: number) => n + 1;" });
  const largeEntries = () =>
    readdirSync(cache)
      .map((name) => join(cache, name))
      .filter((file) => statSync(file).size > 100_000);
  await sh("callfn --version; callfn m.ts; callfn m.ts f --help");
  expect(largeEntries()).toEqual([]);

  expect(await sh("callfn m.ts f 1")).toEqual(printed("2"));
  const [entry] = largeEntries();
  const first = statSync(entry).ino;
  expect(await sh("callfn m.ts f 2")).toEqual(printed("3"));
  expect(statSync(entry).ino).toBe(first);

  writeFileSync(entry, readFileSync(entry).fill(7, 50_000, 60_000));
  expect(await sh("callfn m.ts f 3")).toEqual(printed("4"));
  expect(statSync(entry).ino).not.toBe(first);
});

/** What a command printed, and the text of all of callfn's and its libraries' files that it loaded. */
async function loadedBy({ sh, read, write }, words) {
  write({
    "trace.cjs": `process.on("exit", () => require("node:fs").writeFileSync("loaded.txt", Object.keys(require.cache).join("\\n")));
      require(${JSON.stringify(BIN)});`,
  });
  const { stdout } = await sh(`node ./trace.cjs ${words}`);
  const files = read("loaded.txt")
    .split("\n")
    .filter((file) => file.startsWith(ROOT));
  return { stdout, files, text: files.map((file) => readFileSync(file, "utf8")).join("\n") };
}

/** Text of the compiler's API, and of the code for options, tables and batches. */
const HEAVY = [
  "getSignaturesOfType",
  "CommanderError",
  "CSV_QUOTE_NOT_CLOSED",
  "no new call will start",
  "more columns don't fit",
];

/** What a command loaded that a plain warm call has no use for. tsx and the other libraries are in node_modules. */
const heavyIn = ({ text, files }) => [
  ...HEAVY.filter((mark) => text.includes(mark)),
  ...files.filter((file) => file.slice(ROOT.length).includes("node_modules")),
];

test("a warm call loads neither the compiler, nor tsx, nor the code for options, tables and batches", async () => {
  const place = project({ "m.ts": "export const f = (n: number) => n + 1;" });
  const everything = readdirSync(join(ROOT, "dist"))
    .filter((name) => name.endsWith(".cjs"))
    .map((name) => readFileSync(join(ROOT, "dist", name), "utf8"))
    .join();
  expect(HEAVY.filter((mark) => !everything.includes(mark))).toEqual([]);

  const [cold, warm] = [await loadedBy(place, "m.ts f 1"), await loadedBy(place, "m.ts f 1")];
  expect(heavyIn(cold)).toContain(HEAVY[0]);
  expect(warm.stdout).toBe("2\n");
  expect(heavyIn(warm)).toEqual([]);
});

const GRAPH = {
  "m.ts": `import { basename } from "node:path";
    import { bump, order } from "./state.js";
    import "./side.js";
    export * from "./state.js";
    order.push("m");
    export function look() {
      const frame = new Error().stack.split("\\n")[1].replace(/.*\\//, "");
      return [order.join(">"), bump(), basename(import.meta.url), basename(import.meta.filename), frame, look.name].join(" ");
    }`,
  "state.ts": 'export const order: string[] = ["state"];\nlet count = 0;\nexport const bump = () => ++count;',
  "side.ts": '#!/usr/bin/env node\nimport { bump, order } from "./state.js";\nbump();\norder.push("side");',
};

test.each([{ type: "module" }, {}])(
  "without tsx, a module in a package %j behaves as it does with it",
  async (manifest) => {
    const place = project(GRAPH, manifest);
    const [cold, warm] = [await loadedBy(place, "m.ts look"), await loadedBy(place, "m.ts look")];
    expect(cold.stdout).toBe("state>side>m 2 m.ts m.ts m.ts:7:21) look\n");
    expect(warm.stdout).toBe(cold.stdout);
    expect(heavyIn(warm)).toEqual([]);
  },
);

test.each([
  [
    "a dynamic import",
    'import { bump } from "./state.js";\nexport const f = async () => [bump(), (await import("./sta" + "te.ts")).bump()].join();',
    "1,2",
  ],
  [
    "a package that loads TypeScript",
    'import load from "runner";\nexport const f = async () => (await load(import.meta.dirname + "/state.ts")).bump();',
    "1",
  ],
  ["a cycle", 'import { g } from "./cycle.js";\nexport const n = 1;\nexport const f = () => g();', "1"],
  ["top-level await", "const n = await Promise.resolve(1);\nexport const f = () => n;", "1"],
])("a module with %s works warm as it does cold", async (_name, source, output) => {
  const { sh } = project({
    ...GRAPH,
    "m.ts": source,
    "cycle.ts": 'import { n } from "./m.js";\nexport const g = () => n;',
    "node_modules/runner/index.js": "module.exports = (path) => import(path);",
  });
  expect(await sh("callfn m.ts f && callfn m.ts f")).toEqual(printed(output, output));
});
