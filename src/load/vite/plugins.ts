import { createServer } from "node:http";
import { isAbsolute, resolve } from "node:path";
import type { Catalog } from "../../reflect/catalog.ts";
import { createConfigs } from "../hooks/configs.ts";

/* What callfn adds to a project's Vite config. Vite is the project's, so none of its types are at hand. */

type Config = Record<string, Record<string, unknown> | undefined>;

/** Last, and by assignment, since other plugins turn on what an inline config turns off. */
export function withoutServing(major: number) {
  const noBundling = { noDiscovery: true, include: [] };
  return {
    name: "callfn:without-serving",
    enforce: "post",
    config: {
      order: "post",
      handler(config: Config) {
        // Before 5.3, only a server of one's own kept the websocket from opening a port. This one never listens.
        const hmr = major < 6 ? { server: createServer() } : false;
        const off = { watch: null, ws: false, hmr, open: false, warmup: undefined, preTransformRequests: false };
        config.server = { ...config.server, ...off, middlewareMode: true };
        config.optimizeDeps = { ...config.optimizeDeps, ...noBundling };
      },
    },
    configEnvironment: {
      order: "post",
      handler(name: string, config: Config) {
        if (name === "client") config.optimizeDeps = { ...config.optimizeDeps, ...noBundling };
      },
    },
  };
}

const MARKERS = ["server-only", "client-only"];
const EMPTY = "\0callfn:empty";

export const emptyMarkers = () => ({
  name: "callfn:empty-markers",
  enforce: "pre",
  config: () => ({ ssr: { noExternal: MARKERS } }),
  resolveId: (id: string) => (MARKERS.includes(id) ? EMPTY : undefined),
  load: (id: string) => (id === EMPTY ? "export {}" : undefined),
});

/** TypeScript's own output for a decorated file: esbuild can't write decorator metadata. */
export function withMetadata(catalog: Catalog) {
  const { configOf } = createConfigs(catalog);
  const emitted = new Map<string | undefined, Record<string, string>>();
  return {
    name: "callfn:decorator-metadata",
    enforce: "pre",
    load(id: string) {
      if (!isAbsolute(id) || !/^[^?]*[.][cm]?tsx?$/.test(id)) return undefined;
      const { tsconfig, options } = configOf(resolve(id));
      if (!options.emitDecoratorMetadata || !options.experimentalDecorators) return undefined;
      if (!emitted.has(tsconfig))
        emitted.set(
          tsconfig,
          catalog.ask("emit", tsconfig, "module", catalog.ask("decorated", tsconfig, "imported").value).value,
        );
      return emitted.get(tsconfig)?.[resolve(id)];
    },
  };
}

/** The key of a module's export named `then`, which Vite would otherwise await as if the module were a promise. */
export const THEN = Symbol.for("callfn.then");

const MOVE_THEN = `
;((own) => {
  const then = Object.getOwnPropertyDescriptor(own, "then");
  if (then && delete own.then) Object.defineProperty(own, Symbol.for("${THEN.description}"), then);
})(__vite_ssr_exports__);`;

export const movingThen = (entries: Set<string>) => ({
  name: "callfn:then",
  enforce: "post",
  transform: (code: string, id: string) =>
    entries.has(resolve(id)) ? { code: code + MOVE_THEN, map: null } : undefined,
});
