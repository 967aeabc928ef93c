import { createRequire, register } from "node:module";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import type { LoadPlan, Module } from "../model/catalog.ts";
import { nodeHas } from "../model/node.ts";
import { commonJs } from "../model/node-internals.ts";
import * as hooks from "./hooks.ts";
import type { Observation } from "./record.ts";
import { withConfigFile } from "./tsx-config.ts";

const require = createRequire(import.meta.url);
const urlOf = (path: string) => pathToFileURL(path).href;

/** Registers tsx in this process, for good: a function may import TypeScript at any time. */
export async function startTsx(plan: LoadPlan, fallbackConfig: string | undefined, record: boolean) {
  const [esm, cjs] = await Promise.all([import("tsx/esm/api"), import("tsx/cjs/api")]);
  withConfigFile(plan, fallbackConfig, (tsconfig) => registerTsx(esm, cjs, tsconfig));

  let observations: Observation[] | undefined = record ? [] : undefined;
  const channel = record && !nodeHas("inThreadHooks") ? new MessageChannel() : undefined;
  const observer = { postMessage: (observation: Observation) => observations?.push(observation) };
  const hasEmitted = Object.keys(plan.emitted).length > 0;
  if (record || hasEmitted || plan.files.some((file) => file.endsWith(".cts"))) {
    const compile = commonJs.prototype._compile;
    commonJs.prototype._compile = function (given, path, format) {
      const code = format === "module" ? given : (plan.emitted[path] ?? withImportMeta(given, path));
      if (format !== "module") observer.postMessage({ kind: "commonjs", path, code });
      return compile.call(this, code, path, format);
    };
  }

  let hasHooks = false;
  function addHooks() {
    hasHooks = true;
    const emitted = Object.fromEntries(Object.entries(plan.emitted).map(([path, code]) => [urlOf(path), code]));
    const data: hooks.HookData = {
      asModules: plan.asModules.map(urlOf),
      emitted,
      observer: record ? (channel?.port2 ?? observer) : undefined,
    };
    if (nodeHas("inThreadHooks")) {
      hooks.initialize(data);
      commonJs.registerHooks({ resolve: hooks.resolve, load: hooks.load });
    } else register("./hooks.cjs", { parentURL: import.meta.url, data, transferList: channel ? [channel.port2] : [] });
  }
  if (hasEmitted || plan.asModules.length > 0) addHooks();

  return {
    async load({ kind, path, format }: Module): Promise<{ exports: unknown }> {
      if (format === "commonjs" && !plan.asModules.includes(path)) return { exports: require(path) };
      if (record && !hasHooks) addHooks();
      return { exports: await import(kind === "builtin" ? path : urlOf(path)) };
    },
    /** What the load did, the first time that this is asked, if it was recorded. */
    stopRecording(): Observation[] | undefined {
      const seen = observations;
      observations = undefined;
      const next = () => channel && receiveMessageOnPort(channel.port1);
      for (let received = next(); received; received = next()) seen?.push(received.message);
      channel?.port1.close();
      return seen;
    },
  };
}

/** tsx fills in `import.meta` for all CommonJS but a .cts file. The edit moves no column, so the source map holds. */
function withImportMeta(code: string, path: string): string {
  if (!path.endsWith(".cts") || !code.includes("import_meta={}")) return code;
  const meta = JSON.stringify({ url: urlOf(path), filename: path, dirname: dirname(path) });
  return code
    .replace("__filename=", () => `const $$=${meta};__filename=`)
    .replace("import_meta={}", () => "import_meta=$$");
}

function registerTsx(
  esm: typeof import("tsx/esm/api"),
  cjs: typeof import("tsx/cjs/api"),
  tsconfig: string | undefined,
): void {
  // The CommonJS half reads its tsconfig only from the environment, which the script's children must not inherit.
  const { TSX_TSCONFIG_PATH: before } = process.env;
  if (tsconfig) process.env.TSX_TSCONFIG_PATH = tsconfig;
  cjs.register();
  if (before === undefined) delete process.env.TSX_TSCONFIG_PATH;
  else process.env.TSX_TSCONFIG_PATH = before;
  esm.register({ tsconfig: tsconfig ?? false });
}
