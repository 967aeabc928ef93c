import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Script } from "node:vm";
import { openStore } from "./cache/store.ts";
import type * as Main from "./main.ts";
import { commonJs } from "./model/node-internals.ts";
import { hasOwnLoading, IS_OBSERVED, NODE_SETTINGS } from "./project/node-options.ts";

const MAIN = join(import.meta.dirname, "main.cjs");

/** Starts the command on a Node with no compile cache, where compiling callfn itself would be most of a warm call's cost. */
export function main(argv: string[]): Promise<void> {
  const require = createRequire(MAIN);
  if (argv.includes("--no-cache") || IS_OBSERVED || hasOwnLoading()) return (require(MAIN) as typeof Main).main(argv);

  const store = openStore();
  const key = ["callfn's code", NODE_SETTINGS];
  const cachedData = store.getBytes(key);
  const script = new Script(commonJs.wrap(readFileSync(MAIN, "utf8")), { filename: MAIN, cachedData });
  // The chunks require it.
  const module = Object.assign(new commonJs(MAIN), { filename: MAIN, loaded: true });
  Object.assign(commonJs._cache, { [MAIN]: module });
  script.runInThisContext()(module.exports, require, module, MAIN, import.meta.dirname);

  // V8 gives only the functions that have run, so the code is kept once a call has been made.
  const keep = () => store.setBytes(key, script.createCachedData());
  return (module.exports as typeof Main).main(argv, !cachedData || script.cachedDataRejected ? keep : undefined);
}
