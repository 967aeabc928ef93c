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
