import { dirname } from "node:path";
import type { Script } from "node:vm";
import { digestBytes } from "../cache/digest.ts";
import { statOf } from "../cache/stamps.ts";
import type { Store } from "../cache/store.ts";
import { type CompilingModule, commonJs } from "../model/node-internals.ts";

/*
 * Compiling packages is the largest part of an application's start. Node's compile cache saves little of it: it reads a
 * file for each module, and holds only the top level. This one is a single entry, with every function that has run.
 */

export interface CodeCache {
  /** Runs a CommonJS file, or gives false to leave that to Node. `digest` is `sourceDigest` of its text. */
  run(module: CompilingModule, path: string, source: string, digest: string): boolean;
  save(): void;
}

/** V8's code for each file, by path. V8 itself checks only a source's length. */
type Kept = Map<string, { digest: string; code: Buffer }>;

const MOST_BYTES = 48 * 1024 * 1024;
const NO_CODE = Buffer.alloc(0);

export const sourceDigest = (source: string): string => digestBytes(Buffer.from(source));

/** `lenders` name other entries of this kind, to take code from. */
export function openCodeCache(store: Store, name: unknown, lenders: () => unknown[]): CodeCache {
  const { wrap, prototype } = commonJs;
  const { _compile } = prototype;
  const wrapper = wrap("");
  const compiled = new Map<string, { source: string; script: Script }>();
  let kept: Kept | undefined;
  let lent: Kept[] | undefined;
  let borrowedBytes = 0;

  function borrow(path: string, digest: string) {
    lent ??= lenders().map((lender) => unpack(store.getBytes(lender)));
    const found = lent.map((theirs) => theirs.get(path)).find((one) => one?.digest === digest && one.code.length > 0);
    if (!found || borrowedBytes >= MOST_BYTES) return undefined;
    borrowedBytes += found.code.length;
    kept?.set(path, found);
    return found;
  }

  return {
    run(module, path, source, digest) {
      // Tools that instrument code replace one of these.
      if (module._compile !== _compile || commonJs.wrap !== wrap || wrap("") !== wrapper) return false;
      kept ??= unpack(store.getBytes(name));
      const known = kept.get(path) ?? borrow(path, digest);
      const code = known?.digest === digest ? known.code : undefined;
      const script = compile(source, path, code);
      if (!script) return false;
      if (!code || script.cachedDataRejected) compiled.set(path, { source, script });
      const { exports } = module;
      script.runInThisContext().call(exports, exports, requireFor(module, _compile), module, path, dirname(path));
      return true;
    },

    save() {
      if (!kept || (compiled.size === 0 && borrowedBytes === 0)) return;
      for (const path of kept.keys()) if (compiled.has(path) || !statOf(path)) kept.delete(path);
      let bytes = [...kept.values()].reduce((sum, { code }) => sum + code.length, 0);
      for (const [path, { source, script }] of compiled) {
        const code = bytes < MOST_BYTES ? script.createCachedData() : NO_CODE;
        bytes += code.length;
        kept.set(path, { digest: sourceDigest(source), code });
      }
      compiled.clear();
      borrowedBytes = 0;
      store.setBytes(name, pack(kept));
    },
  };
}

/** Undefined for a syntax error, which Node words better, or takes for a sign of ESM. */
function compile(source: string, filename: string, code: Buffer | undefined): Script | undefined {
  const { Script, constants } = process.getBuiltinModule("node:vm");
  const body = source.startsWith("#!") ? `//${source.slice(2)}` : source;
  try {
    return new Script(`(function (exports, require, module, __filename, __dirname) {\n${body}\n})`, {
      filename,
      lineOffset: -1,
      cachedData: code?.length ? code : undefined,
      importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
    });
  } catch {
    return undefined;
  }
}

/** Node gives out a module's own `require` only by compiling something, which is put off until `resolve` is called. */
function requireFor(module: CompilingModule, nodeCompile: CompilingModule["_compile"]) {
  let own: NodeJS.Require | undefined;
  const ownResolve = () => {
    own ??= nodeCompile.call(module, "return require", module.filename) as NodeJS.Require;
    return own.resolve;
  };
  const resolve = (request: string, options?: { paths?: string[] }) => ownResolve()(request, options);
  resolve.paths = (request: string) => ownResolve().paths(request);
  function require(id: string) {
    return module.require(id);
  }
  require.resolve = resolve;
  require.main = process.mainModule;
  require.extensions = commonJs._extensions;
  require.cache = commonJs._cache;
  return require;
}

/** A line of JSON that lists the files, and then their code. */
function pack(kept: Kept): Buffer {
  const list = [...kept].map(([path, { digest, code }]) => [path, digest, code.length]);
  return Buffer.concat([Buffer.from(`${JSON.stringify(list)}\n`), ...[...kept.values()].map(({ code }) => code)]);
}

function unpack(bytes: Buffer | undefined): Kept {
  const kept: Kept = new Map();
  if (!bytes) return kept;
  let start = bytes.indexOf("\n") + 1;
  for (const [path, digest, length] of JSON.parse(bytes.toString("utf8", 0, start)) as [string, string, number][]) {
    kept.set(path, { digest, code: bytes.subarray(start, start + length) });
    start += length;
  }
  return kept;
}
