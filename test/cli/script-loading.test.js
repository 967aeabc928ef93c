// What a script does about loading while it runs.
import { expect, test } from "vitest";
import { printed, project } from "../support/shell.js";

test("a warm call heeds the folders and extensions that the script adds to require's search", async () => {
  const { sh } = project(
    {
      "node_modules/p/index.js": 'module.exports = "installed";',
      "vendor/p/index.js": 'module.exports = "vendored";',
      "settings/index.js": 'module.exports = "index";',
      "settings.yaml": "",
      "m.ts": `export function f(added: string) {
        if (added === "folder") module.paths.unshift(__dirname + "/vendor");
        if (added === "extension") require.extensions[".yaml"] = (loaded) => { loaded.exports = "yaml"; };
        return require("p") + " " + require("./settings");
      }`,
    },
    {},
  );
  expect(await sh("for added in none folder extension none; do callfn m.ts f $added; done")).toEqual(
    printed("installed index", "vendored index", "installed yaml", "installed index"),
  );
  const call = "callfn m.ts f extension";
  expect(await sh(`rm settings.yaml; ${call}; ${call}; touch settings.yaml; ${call}`)).toEqual(
    printed("installed index", "installed index", "installed yaml"),
  );
});

test("an import that failed over a broken package.json is tried again once that is mended", async () => {
  const { sh, write } = project({
    "m.ts": 'import { n } from "./n.ts"; export const f = () => n;',
    "n.ts": "export const n = 1;",
  });
  write({ "package.json": '\ufeff{"type":"module"}' });
  await sh("callfn m.ts f");
  write({ "package.json": '{"type":"module"}' });
  expect(await sh("callfn m.ts f")).toEqual(printed(1));
});

test("a worker written in JavaScript can load TypeScript, also a package's and one that is given flags", async () => {
  const worker =
    'require("node:worker_threads").parentPort.postMessage(require(process.cwd() + "/level.ts").Level.High);';
  const { sh } = project({
    "level.ts": "export enum Level { High = 7 }",
    "worker.cjs": worker,
    "node_modules/pool/worker.js": worker,
    "m.ts": `import { once } from "node:events";
      import { Worker } from "node:worker_threads";
      const answer = async (file: string, options = {}) => (await once(new Worker(file, options), "message"))[0];
      export const f = async () => [
        await answer("./worker.cjs"),
        await answer("./node_modules/pool/worker.js"),
        await answer("./worker.cjs", { execArgv: [...process.execArgv, "--no-warnings"] }),
      ].join();`,
  });
  expect(await sh("callfn m.ts f")).toEqual(printed("7,7,7"));
});

test("a forked child and a worker follow the run's tsconfig, and no variable shows it", async () => {
  const aliased = (folder) => ({ compilerOptions: { paths: { "@/*": [`./${folder}/*`] } } });
  const { sh } = project(
    {
      "app/tsconfig.json": aliased("near"),
      "app/other.json": aliased("given"),
      "app/near/name.ts": 'export const name: string = "near";',
      "app/given/name.ts": 'export const name: string = "given";',
      "app/child.ts": `import { parentPort } from "node:worker_threads";
        import { name } from "@/name";
        const text = name + (process.env.TSX_TSCONFIG_PATH ?? "");
        parentPort ? parentPort.postMessage(text) : process.send?.(text);`,
      "app/worker.cjs": 'require("./child.ts");',
      "app/m.ts": `import { fork } from "node:child_process";
        import { once } from "node:events";
        import { Worker } from "node:worker_threads";
        export const f = async () => [
          (await once(fork("app/child.ts"), "message"))[0],
          await once(new Worker("./app/worker.cjs"), "message"),
          process.env.TSX_TSCONFIG_PATH ?? "unset",
        ].join();`,
    },
    {},
  );
  expect(await sh("callfn app/m.ts f; callfn --tsconfig app/other.json app/m.ts f")).toEqual(
    printed("near,near,unset", "given,given,unset"),
  );
});

test("a package's file runs as under Node, warm too, and an edit that keeps its length is seen", async () => {
  const source = (word) => `#!/usr/bin/env node
exports.look = () => ["${word}", new Error().stack.split("\\n")[1].replace(/.*\\//, ""), require.resolve("./b").slice(-6),
  require.cache[__filename] === module, module.children.length, require("./b"), module.children.length].join(" ");`;
  const { sh, write } = project(
    {
      "node_modules/p/index.js": source("one"),
      "node_modules/p/b.js": "module.exports = this === exports;",
      "m.ts": 'export const f = () => require("p").look();',
    },
    {},
  );
  const seen = (word) => `${word} index.js:2:30) p/b.js true 0 true 1`;
  expect(await sh("callfn m.ts f && callfn m.ts f")).toEqual(printed(seen("one"), seen("one")));
  write({ "node_modules/p/index.js": source("two") });
  expect(await sh("callfn m.ts f")).toEqual(printed(seen("two")));
});

test("CommonJS can import TypeScript from text that it evaluates", async () => {
  const { sh } = project(
    {
      "level.mts": "export enum Level { High = 7 }",
      "m.ts": `export const f = async (word: string) =>
        (await new Function("url", \`return \${word}(url)\`)("file://" + __dirname + "/level.mts")).Level.High;`,
    },
    {},
  );
  expect(await sh("callfn m.ts f import && callfn m.ts f import")).toEqual(printed("7", "7"));
});
