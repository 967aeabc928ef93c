import type { MessagePort } from "node:worker_threads";
import type { Observation } from "./record.ts";

/* ESM hooks that run after tsx's. This file is also an entry point, for the Nodes that run hooks in a thread. */

export interface HookData {
  /** URLs of files that run as ESM whatever their package says. */
  asModules: string[];
  /** Compiled code by URL, to use in place of tsx's. */
  emitted: Record<string, string>;
  observer?: Pick<MessagePort, "postMessage">;
}

let data: HookData = { asModules: [], emitted: {} };

export function initialize(given: HookData): void {
  data = given;
}

interface Resolved {
  url: string;
  format?: string | null;
}

interface Loaded {
  format?: string | null;
  source?: string | ArrayBuffer | Uint8Array | null;
}

type Next<Context, Result> = (text: string, context: Context) => Result | Promise<Result>;

/** In-thread hooks must answer at once, and the others get promises. */
function after<Result>(result: Result | Promise<Result>, then: (result: Result) => Result) {
  return result instanceof Promise ? result.then(then) : then(result);
}

const observe = (observation: Observation) => data.observer?.postMessage(observation);

export function resolve<Context extends { parentURL?: string; conditions: string[] }>(
  specifier: string,
  context: Context,
  next: Next<Context, Resolved>,
) {
  const { parentURL: parent = "", conditions } = context;
  return after(next(specifier, context), (resolved) => {
    // tsx marks the URL of a file that it takes for CommonJS.
    const url = resolved.url.replace(/(%3F[^/]*)?\?tsx-.*$/, "");
    observe({ kind: "resolved", parent, specifier, url: resolved.url });
    return data.asModules.includes(url) && conditions.includes("import")
      ? { ...resolved, url, format: "module" }
      : resolved;
  });
}

export function load<Context>(url: string, context: Context, next: Next<Context, Loaded>) {
  return after(next(url, context), (loaded) => {
    if (loaded.format !== "module" || !loaded.source) return loaded;
    const source = data.emitted[url] ?? loaded.source;
    if (data.observer)
      observe({ kind: "module", url, code: typeof source === "string" ? source : new TextDecoder().decode(source) });
    return { ...loaded, source };
  });
}
