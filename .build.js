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

// CommonJS in a few chunks: Node starts it without its ESM loader, and a call reads only the chunks that it needs.
await build({
  input: {
    main: "src/main.ts",
    hooks: "src/invoke/hooks.ts",
    watchdog: "src/invoke/watchdog.ts",
    thread: "src/batch/thread.ts",
    flusher: "src/batch/flusher.ts",
  },
  platform: "node",
  // These find files of their own at run time.
  external: [/^tsx\b/, "piscina", "typescript/package.json"],
  plugins: [keepCompilerLocation],
  transform: { define: { "import.meta.resolve": "undefined" } },
  output: {
    dir: "dist",
    format: "cjs",
    cleanDir: true,
    entryFileNames: "[name].cjs",
    chunkFileNames: "[name]-[hash].cjs",
    minify: { compress: true, mangle: false, codegen: true },
  },
});
