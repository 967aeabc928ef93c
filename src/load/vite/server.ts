import { createHook } from "node:async_hooks";
import { createRequire } from "node:module";
import { dirname, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import type { Module } from "../../model/catalog.ts";
import { LoadError } from "../../model/errors.ts";
import { routeChildren, whileDiverted } from "../../output/streams/script-output.ts";
import { isInstalled } from "../../project/files.ts";
import type { Catalog } from "../../reflect/catalog.ts";
import { inFolder } from "./folder.ts";
import { emptyMarkers, movingThen, THEN, withMetadata, withoutServing } from "./plugins.ts";
import type { ViteProject } from "./project.ts";

type Exports = Record<string | symbol, unknown>;

interface Runner {
  import(url: string): Promise<Exports>;
}

/** The little of Vite's API that is used. Environments came with Vite 6. */
interface Vite {
  version: string;
  createServer(config: unknown): Promise<{
    environments?: { ssr: { runner?: Runner } };
    ssrLoadModule: Runner["import"];
  }>;
  createServerModuleRunner(environment: unknown, options: unknown): Runner;
}

const require = createRequire(import.meta.url);
const OLDEST = 5;

/** Starts the project's own Vite, for good: a function may import a module at any time. */
export async function startVite(project: ViteProject, catalog: Catalog, mode: string | undefined) {
  routeChildren();
  const entries = new Set(catalog.modules.map(({ path }) => path));
  const start = () => inBackground(() => openRunner(project, catalog, mode, entries));
  const runner = await whileDiverted(() => inFolder(project.root, start)).catch((cause) => {
    const subject = project.config
      ? `Vite could not start with ${relative("", project.config)}`
      : "Vite could not start";
    throw cause instanceof LoadError ? cause : new LoadError(subject, { cause });
  });
  process.setSourceMapsEnabled(true);

  return async ({ kind, path, format }: Module): Promise<{ exports: unknown }> => {
    // Vite leaves these to Node wherever they are imported, and can't run CommonJS.
    if (kind === "builtin" || path.endsWith(".cjs")) return { exports: require(path) };
    if (isInstalled(path) && /\.m?js$/.test(path))
      return { exports: format === "commonjs" ? require(path) : await import(pathToFileURL(path).href) };
    entries.add(path);
    const exports = await runner.import(path.replaceAll("\\", "/"));
    return { exports: THEN in exports ? withThen(exports) : exports };
  };
}

async function openRunner(project: ViteProject, catalog: Catalog, mode: string | undefined, entries: Set<string>) {
  const vite: Vite = await import(pathToFileURL(join(dirname(project.manifest), "dist/node/index.js")).href);
  const major = Number.parseInt(vite.version, 10);
  if (major < OLDEST) throw new LoadError(`the project has Vite ${vite.version}, and callfn needs ${OLDEST} or later`);
  const server = await vite.createServer({
    root: project.root,
    configFile: project.config ?? false,
    mode,
    appType: "custom",
    // Whatever fails is also thrown.
    logLevel: "silent",
    server: { middlewareMode: true },
    plugins: [emptyMarkers(), withMetadata(catalog), movingThen(entries), withoutServing(major)],
  });
  const ssr = server.environments?.ssr;
  if (!ssr) return { import: (url: string) => server.ssrLoadModule(url) };
  // A plugin for another runtime may put in an environment that has no runner in this process.
  return ssr.runner ?? vite.createServerModuleRunner(ssr, { hmr: false });
}

const withThen = (exports: Exports) =>
  Object.create(null, {
    ...Object.getOwnPropertyDescriptors(exports),
    // biome-ignore lint/suspicious/noThenProperty: it is the module's own export
    then: { enumerable: true, get: () => exports[THEN] },
  });

const LINGERING = new Set(["Timeout", "FSEVENTWRAP", "STATWATCHER", "TCPSERVERWRAP"]);

/** Vite is never closed, so no timer or watcher that a plugin starts may keep the process alive. */
async function inBackground<Started>(start: () => Promise<Started>): Promise<Started> {
  const made: { unref?(): void }[] = [];
  const hook = createHook({ init: (_id, type, _trigger, resource) => LINGERING.has(type) && made.push(resource) });
  hook.enable();
  try {
    return await start();
  } finally {
    hook.disable();
    for (const resource of made) resource.unref?.();
  }
}
