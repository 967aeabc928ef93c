import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { isAbsolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { errorCode } from "../../model/values.ts";
import { lookedAt } from "../cache/looked-at.ts";
import type { Lendable } from "../cache/memo.ts";
import { fontSource, fontUrl } from "./next-font.ts";
import { type Hooking, importKey, isMissing, MISSING } from "./require-hooks.ts";
import { EMPTY_MODULE, hasStandIn, isMarker, standInFor } from "./stand-ins.ts";
import {
  type HookContext,
  type HooksFor,
  type ImportHooks,
  isOwnFile,
  type Loaded,
  type Maybe,
  type Next,
  type Resolved,
} from "./tsx.ts";
import { type Use, usesOf } from "./uses.ts";

export interface CompiledModule extends Lendable {
  /** None for a file that runs as it is. */
  loaded?: Loaded;
  uses?: Use[];
}

/**
 * The hooks for `import`, which run in this thread or, on a Node that has no such hooks, in one of Node's.
 * `asModules` run as ESM whatever their package says.
 */
export function importHooks(
  { memo, configs, getReady }: Hooking,
  tsx: HooksFor<Maybe<ImportHooks>>,
  asModules: string[],
): ImportHooks {
  const forced = new Set(asModules.map((path) => pathToFileURL(path).href));

  function resolve(specifier: string, context: HookContext, next: Next<Resolved>): Maybe<Resolved> {
    if (isForRequire(context) || /^(node|data):/.test(specifier)) return next(specifier, context);
    if (isMarker(specifier)) return { url: pathToFileURL(EMPTY_MODULE).href, format: "commonjs", shortCircuit: true };
    const importer = pathOf(context.parentURL) ?? "";
    const font = importer && fontSource(specifier);
    if (font && !configs.hasAlias(specifier, importer)) return { url: fontUrl(font, importer), shortCircuit: true };
    if (isOwnFile(importer) || isOwnFile(specifier.startsWith("file:") ? (pathOf(specifier) ?? "") : ""))
      return next(specifier, context);
    const key = importKey(`import ${context.conditions.join()}`, importer, specifier);
    const known = memo.recallImport<Resolved | typeof MISSING>(key, importer);
    if (known === MISSING) return next(specifier, context);
    return after(known ?? ask(key, specifier, importer, context, next), ({ url, format }) => {
      // tsx marks the URL of a file that it takes for CommonJS.
      const plain = forced.size > 0 ? url.replace(/(%3F[^/]*)?\?tsx-.*$/, "") : url;
      return { ...(forced.has(plain) ? { url: plain, format: "module" } : { url, format }), shortCircuit: true };
    });
  }

  function ask(key: string, specifier: string, importer: string, context: HookContext, next: Next<Resolved>) {
    const [, bare = specifier, query = ""] = /^(.[^?]*)(.*)$/s.exec(specifier) ?? [];
    const { names, stamps } = importer ? configs.meaningsOf(bare, importer) : { names: [bare], stamps: [] };
    const isUsual = memo.isOn && !/[?%]|.#/.test(specifier) && (importer !== "" || specifier.startsWith("file:"));
    let failure: unknown;
    // tsx tries m.ts before m.js, which suits an import. The module that callfn was given is the very file.
    const isNamed = context.parentURL?.startsWith("data:") && specifier.startsWith("file:");
    const onlyTo: Next<Resolved> = isNamed ? (_tried, within) => next(specifier, within) : next;

    function remember(count: number, found: Resolved | undefined): void {
      const looked = isUsual ? lookedAt(names.slice(0, count), importer, pathOf(found?.url)) : undefined;
      if (looked) memo.keep(key, found ? { url: found.url, format: found.format } : MISSING, looked, stamps);
    }

    function tryFrom(index: number): Maybe<Resolved> {
      const name = names[index];
      if (name === undefined) {
        if (isMissing(failure)) remember(index, undefined);
        throw failure;
      }
      const written = (name !== bare && isAbsolute(name) ? pathToFileURL(name).href : name) + query;
      return attempt(
        () =>
          isBuiltin(name) ? next(name, context) : after(tsx(), (hooks) => hooks.resolve(written, context, onlyTo)),
        (found) => {
          remember(index + 1, found);
          return found;
        },
        (error) => {
          if (name === bare) failure = error;
          return tryFrom(index + 1);
        },
      );
    }
    return tryFrom(0);
  }

  function load(url: string, context: HookContext, next: Next<Loaded>): Maybe<Loaded> {
    const path = isForRequire(context) ? undefined : pathOf(url);
    if (path === undefined || isOwnFile(path)) return next(url, context);
    if (hasStandIn(path) && !url.includes("?")) return loadStandIn(path, () => next(url, context));
    const key = `import ${context.format} ${url}`;
    const known = memo.recallFile<CompiledModule>(key, path);
    if (!known) return compile(key, path, url, context, next);
    prepare(path, known);
    if (known.loaded) return { ...known.loaded, shortCircuit: true };
    // In its hooks thread, Node would read the file in four steps that each wait their turn.
    const isPlain = context.format === "module" && !context.importAttributes?.type;
    return isPlain ? { format: "module", source: readFileSync(path), shortCircuit: true } : next(url, context);
  }

  function compile(key: string, path: string, url: string, context: HookContext, next: Next<Loaded>): Maybe<Loaded> {
    const config = configs.configOf(path);
    let original: Loaded = {};
    const noting: Next<Loaded> = (...args) =>
      after(next(...args), (loaded) => {
        original = { ...loaded };
        return loaded;
      });
    const made = after(tsx(path, config), (hooks) => hooks.load(url, context, noting));
    return after(made, (given) => {
      const isSame = given.source === original.source && given.format === original.format;
      const text = textOf(given.source);
      const { code, stamps } =
        given.format === "module" ? configs.withMetadata(path, "module", text) : { code: text, stamps: [] };
      const compiled = {
        loaded: isSame ? undefined : { ...given, source: code },
        uses: usesOf(textOf(original.source), path),
        isOwn: stamps.length > 0 || undefined,
      };
      if (!/\?|%3f/i.test(url)) memo.keep(key, compiled, [path], [...config.stamps, ...stamps]);
      prepare(path, compiled);
      return compiled.loaded ?? given;
    });
  }

  function prepare(path: string, { uses }: CompiledModule): void {
    getReady(uses);
    if (uses?.includes("writes")) memo.noteWriter(path);
  }

  return { resolve, load };
}

/** A hook of the user's may have a meaning for the file. */
export function loadStandIn(path: string, next: () => Maybe<Loaded>): Maybe<Loaded> {
  const standIn = { format: "module", source: standInFor(path, "module"), shortCircuit: true };
  return attempt(
    next,
    (loaded) => (loaded.format ? loaded : standIn),
    (error) => {
      if (errorCode(error) !== "ERR_UNKNOWN_FILE_EXTENSION") throw error;
      return standIn;
    },
  );
}

/** In-thread hooks also hear of `require`, which has hooks of its own. */
export const isForRequire = ({ conditions }: HookContext) =>
  conditions?.includes("require") && !conditions.includes("import");

export const pathOf = (url: string | undefined) => (url?.startsWith("file:") ? fileURLToPath(url) : undefined);

const textOf = (source: Loaded["source"]) =>
  typeof source === "string" ? source : source ? Buffer.from(source as Uint8Array).toString() : "";

function after<Value, Result>(value: Maybe<Value>, then: (value: Value) => Maybe<Result>): Maybe<Result> {
  return value instanceof Promise ? value.then(then) : then(value);
}

/** `try` and `catch`, for a step that may or may not give a promise. */
export function attempt<Value>(
  step: () => Maybe<Value>,
  then: (value: Value) => Value,
  otherwise: (error: unknown) => Maybe<Value>,
) {
  let value: Maybe<Value>;
  try {
    value = step();
  } catch (error) {
    return otherwise(error);
  }
  return value instanceof Promise ? value.then(then, otherwise) : then(value);
}
