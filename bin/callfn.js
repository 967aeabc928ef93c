#!/usr/bin/env node
if (process.versions.bun) {
  console.error(
    "error: callfn needs Node, and this is Bun's runtime. Install Node, and run bunx callfn or bun run without --bun",
  );
  process.exit(3);
}
// For the script's ESM files, which callfn keeps no code of.
require("node:module").enableCompileCache?.();
// The script gets none of callfn's words, so that nothing at its top level can take them for its own.
require("../dist/start.cjs").main(process.argv.splice(2));
