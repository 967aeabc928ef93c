import { createRequire } from "node:module";
import { dirname, join, relative, resolve } from "node:path";
import type { LoadPlan, Module } from "../../model/catalog.ts";
import { LoadError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import { messageOf, quietly } from "../../model/values.ts";
import { foldersAbove, isFile, nearestFile } from "../../project/files.ts";

export interface ViteProject {
  root: string;
  /** Absent only under `--vite`. */
  config: string | undefined;
  /** The package.json of the project's own Vite. */
  manifest: string;
}

/** In Vite's own order. */
const CONFIGS = ["js", "mjs", "ts", "cjs", "mts", "cts"].map((extension) => `vite.config.${extension}`);

/** The project whose Vite is to load this run's modules, if one is. */
export function chooseVite(
  modules: Module[],
  plan: LoadPlan,
  { vite }: Pick<Options, "vite">,
): ViteProject | undefined {
  if (!(vite ?? plan.viteNeeds.length > 0)) return undefined;
  const { root, config } = findRoot(modules, plan);
  if (!config && !vite) return undefined;
  const manifest = findVite(root);
  if (!manifest && vite) throw new LoadError(`--vite needs the project's own Vite. Install vite in ${root}`);
  return manifest ? { root, config, manifest } : undefined;
}

/** What to add to the error of a load that went without Vite, if the lack of it may be the cause. */
export function viteHint(
  error: unknown,
  modules: Module[],
  plan: LoadPlan,
  options: Pick<Options, "vite">,
): string | undefined {
  const message = messageOf(error);
  const imports = plan.viteNeeds.filter(({ kind }) => kind === "import");
  const isAboutMeta = /Cannot (read|destructure) propert.*undefined|glob is not a function/.test(message);
  // Node names only what it takes for the package, or the file without its query.
  const isNamed = (text: string) => message.includes(/^[^./][^/?]*(\/[^/?]+)??|[^/?]+(?=\?|$)/.exec(text)?.[0] ?? text);
  const need =
    imports.find(({ text }) => message.includes(text)) ??
    imports.find(({ text }) => isNamed(text)) ??
    // CommonJS takes any file for JavaScript.
    (error instanceof SyntaxError ? imports.find(({ text }) => /\.\w+(\?|$)/.test(text)) : undefined) ??
    plan.viteNeeds.find(({ kind }) => kind === "meta" && isAboutMeta);
  if (!need) return undefined;

  const { root, config } = findRoot(modules, plan);
  // `@/x` is as likely to be an alias of the tsconfig's that leads nowhere.
  if (!config && /^[@~]\/[^?]*$/.test(need.text)) return undefined;
  let why = "there is no vite.config.ts or vite.config.js above it";
  if (options.vite === false) why = "--no-vite forbids it";
  else if (config) why = `vite is not installed in ${root}`;
  const verb = need.kind === "meta" ? "uses" : "imports";
  return `${relative("", need.file)} ${verb} ${need.text}, which needs Vite, and ${why}`;
}

/** A script may lie outside the application whose code it imports. */
function findRoot([first]: Module[], { viteNeeds }: LoadPlan): Pick<ViteProject, "root" | "config"> {
  const start = first?.kind === "file" ? first.path : resolve("callfn.js");
  for (const file of new Set([start, ...viteNeeds.map((need) => need.file)])) {
    for (const root of foldersAbove(file)) {
      const config = CONFIGS.map((name) => join(root, name)).find(isFile);
      if (config) return { root, config };
    }
  }
  return { root: dirname(nearestFile("package.json", start) ?? start), config: undefined };
}

function findVite(root: string): string | undefined {
  return quietly(() => createRequire(join(root, "vite.config.js")).resolve("vite/package.json"));
}
