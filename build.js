import { rmSync } from "node:fs";
import { build } from "rolldown";

/** TypeScript's client looks for its native server beside its own files, which bundling leaves behind. */
const keepCompilerLocation = {
  name: "keep-compiler-location",
  transform: {
    filter: { id: /node_modules[\\/]typescript[\\/]/, code: "import.meta.url" },
    handler: (code) =>
      code.replaceAll(
        "import.meta.url",
        'new URL("lib/getExePath.js", require("node:url").pathToFileURL(require.resolve("typescript/package.json"))).href',
      ),
  },
};

/** One character beyond ASCII makes V8 hold, and scan, the whole file at two bytes a character. */
const asciiOnly = {
  name: "ascii-only",
  generateBundle(_options, chunks) {
    const main = chunks["main.cjs"];
    if (main)
      main.code = main.code.replace(/[\x80-\uffff]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`);
  },
};

/** The command, and the files that Node loads into other threads. */
const ENTRIES = {
  main: "src/main.ts",
  hooks: "src/load/hooks.ts",
  watchdog: "src/process/watchdog.ts",
  thread: "src/batch/threads/thread.ts",
  flusher: "src/output/flusher.ts",
};

rmSync("dist", { recursive: true, force: true });

// CommonJS, which Node starts without its ESM loader. Each entry is built alone, so that all which a plain call
// needs stays in one file, and each dynamic import becomes a chunk that is read only on its own path.
for (const [name, input] of Object.entries(ENTRIES)) {
  await build({
    input,
    platform: "node",
    preserveEntrySignatures: "allow-extension",
    checks: { ineffectiveDynamicImport: name === "main" },
    // These find files of their own at run time.
    external: [/^tsx\b/, "piscina", "typescript/package.json"],
    plugins: [keepCompilerLocation, asciiOnly],
    transform: { define: { "import.meta.resolve": "undefined" } },
    output: {
      dir: "dist",
      format: "cjs",
      entryFileNames: `${name}.cjs`,
      chunkFileNames: `${name}-[name]-[hash].cjs`,
      minify: true,
    },
  });
}
