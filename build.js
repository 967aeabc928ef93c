import { hash } from "node:crypto";
import { cpSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "rolldown";

/** One character beyond ASCII makes V8 hold, and scan, the whole file at two bytes a character. */
const asciiOnly = {
  name: "ascii-only",
  generateBundle(_options, chunks) {
    const main = chunks["main.cjs"];
    if (main)
      main.code = main.code.replace(/[\x80-\uffff]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`);
  },
};

/** By library, an import for a feature that callfn doesn't use. Each would load all of Node's streams and sockets. */
const UNUSED = { commander: "node:child_process", chalk: "#supports-color" };
const withoutUnused = {
  name: "without-unused",
  resolveId(source, importer) {
    const library = /node_modules[\\/]([^\\/]+)(?!.*node_modules)/.exec(importer ?? "")?.[1];
    return UNUSED[library] === source ? "\0unused" : null;
  },
  load: (id) => (id === "\0unused" ? "export default {};" : null),
};

/** The command and its start, the checker that all threads share, and the files that Node loads into other threads. */
const ENTRIES = {
  main: "src/main.ts",
  start: "src/start.ts",
  checker: "src/reflect/checker.ts",
  hooks: "src/load/hooks/hooks-thread.ts",
  empty: "src/load/hooks/empty.ts",
  watchdog: "src/process/watchdog.ts",
  thread: "src/run/threads/thread.ts",
  queue: "src/record/queue/thread.ts",
  "built-hooks": "src/load/built/hooks-thread.ts",
  flusher: "src/output/streams/flusher.ts",
};

/** Node's types go in dist/node_modules, where callfn finds them and the project's own `tsc` never does. */
const TYPES = ["@types/node", "undici-types"];

/** The folder of every package that has code or types in dist. */
const shipped = new Set();

const sources = readdirSync("src", { recursive: true }).filter((name) => name.endsWith(".ts"));
const inputs = ["package.json", "build.js", ...sources.sort().map((name) => join("src", name))];
const buildId = hash("sha256", inputs.map((file) => readFileSync(file, "utf8")).join("\0")).slice(0, 16);

rmSync("dist", { recursive: true, force: true });

// CommonJS, which Node starts without its ESM loader. Each entry is built alone, so that all which a plain call
// needs stays in one file, and each dynamic import becomes a chunk that is read only on its own path.
for (const [name, input] of Object.entries(ENTRIES)) {
  const { output } = await build({
    input,
    platform: "node",
    preserveEntrySignatures: "allow-extension",
    checks: { ineffectiveDynamicImport: name === "main" },
    // These find files of their own at run time.
    external: [/^tsx\b/],
    plugins: [asciiOnly, withoutUnused],
    transform: { define: { "import.meta.resolve": "undefined", "process.env.CALLFN_BUILD": JSON.stringify(buildId) } },
    output: {
      dir: "dist",
      format: "cjs",
      entryFileNames: `${name}.cjs`,
      chunkFileNames: `${name}-[name]-[hash].cjs`,
      minify: true,
    },
  });
  for (const file of output.flatMap((chunk) => chunk.moduleIds ?? [])) {
    const folder = /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0];
    if (folder) shipped.add(folder);
  }
}

for (const name of TYPES) {
  const folder = realpathSync(join("node_modules", name));
  cpSync(folder, join("dist/node_modules", name), { recursive: true });
  shipped.add(folder);
}

writeFileSync("dist/THIRD-PARTY-LICENSES.txt", [...shipped].map(licenceOf).sort().join("\n\n"));

function licenceOf(folder) {
  const read = (file) => readFileSync(join(folder, file), "utf8").trim();
  const { name, version, license } = JSON.parse(read("package.json"));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
  if (files.length === 0) throw new Error(`${name} would ship in dist, but it has no licence file to go with it`);
  return `===== ${name} ${version} (${license}) =====\n\n${files.sort().map(read).join("\n\n")}\n`;
}
