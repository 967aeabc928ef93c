import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Script } from "node:vm";
import { type OpenEntry, openStore } from "./cache/store.ts";
import type * as Main from "./main.ts";
import { commonJs } from "./model/node-internals.ts";
import { hasOwnLoading, IS_OBSERVED, NODE_SETTINGS } from "./project/node-options.ts";

const MAIN = join(import.meta.dirname, "main.cjs");

/** Starts the command from V8's code for it. Node's own compile cache holds only the top level, and not what a call runs. */
export function main(argv: string[]): Promise<void> {
  const require = createRequire(MAIN);
  if (argv.includes("--no-cache") || IS_OBSERVED || hasOwnLoading()) return (require(MAIN) as typeof Main).main(argv);

  const store = openStore();
  const key = ["callfn's code", NODE_SETTINGS];
  const cachedData = undamaged(store.open(key));
  const script = new Script(commonJs.wrap(readFileSync(MAIN, "latin1")), { filename: MAIN, cachedData });
  // The chunks require it.
  const module = Object.assign(new commonJs(MAIN), { filename: MAIN, loaded: true });
  Object.assign(commonJs._cache, { [MAIN]: module });
  script.runInThisContext()(module.exports, require, module, MAIN, import.meta.dirname);

  // V8 gives only the functions that have run, so the code is kept once a call has been made.
  function keep(): void {
    const code = script.createCachedData();
    store.setBytes(key, Buffer.concat([code, code]));
  }
  return (module.exports as typeof Main).main(argv, !cachedData || script.cachedDataRejected ? keep : undefined);
}

/** The code is kept twice, since Node compares bytes at once, and a checksum's loop would wake V8's optimiser. */
function undamaged(entry: OpenEntry | undefined): Buffer | undefined {
  const both = entry && entry.size > 0 ? entry.read(0, entry.size) : undefined;
  entry?.close();
  const code = both?.subarray(0, both.length / 2);
  return code && both?.subarray(code.length).equals(code) ? code : undefined;
}
