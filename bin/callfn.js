#!/usr/bin/env node
const { enableCompileCache } = require("node:module");
enableCompileCache?.();
// The script gets none of callfn's words, so that nothing at its top level can take them for its own.
require(enableCompileCache ? "../dist/main.cjs" : "../dist/start.cjs").main(process.argv.splice(2));
