#!/usr/bin/env node
require("node:module").enableCompileCache?.();
// The script gets none of callfn's words, so that nothing at its top level can take them for its own.
require("../dist/main.cjs").main(process.argv.splice(2));
