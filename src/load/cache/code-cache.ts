import { dirname } from "node:path";
import type { Script } from "node:vm";
import { digestBytes } from "../../cache/digest.ts";
import { statOf } from "../../cache/stamps.ts";
import type { Store } from "../../cache/store.ts";
import { type CompilingModule, commonJs } from "../../model/node-internals.ts";
import { openPack, type Pack, type PackedFile, packFiles } from "./code-pack.ts";
import { deferSourceMap } from "./source-maps.ts";

/*
 * Reading and compiling files is the largest part of an application's start. Node's compile cache saves little of it: it
 * reads a second file for each module, and holds only the top level. This one is a single entry, with each file's text
 * and every function that has run.
 */

export interface CodeCache {
  /** Runs a CommonJS file. `digest` is `sourceDigest` of its text, which `read` gives where it isn't kept. */
  run(module: CompilingModule, path: string, digest: string, read: () => string): void;
  save(): void;
}

const MOST_BYTES = 48 * 1024 * 1024;
const NO_CODE = Buffer.alloc(0);
const HEAD = "(function (exports, require, module, __filename, __dirname) {\n";
const TAIL = "\n})";

export const sourceDigest = (source: string): string => digestBytes(Buffer.from(source));

/** `siblings` name other entries of this kind, to take code from. */
export function openCodeCache(store: Store, name: unknown, siblings: () => unknown[]): CodeCache {
  const { wrap, prototype } = commonJs;
  const { _compile } = prototype;
  const wrapper = wrap("");
  /** What was compiled or borrowed in this run. */
  const added = new Map<string, PackedFile & { script?: Script }>();
  let kept: Pack | undefined;
  let lent: Pack[] | undefined;

  function find(path: string, digest: string): PackedFile | undefined {
    kept ??= openPack(store.open(name));
    const earlier = added.get(path);
    if (earlier?.digest === digest) return earlier;
    const holds = (pack: Pack) => pack.files.get(path)?.digest === digest;
    if (holds(kept)) return kept.read(path);
    lent ??= siblings().map((sibling) => openPack(store.open(sibling)));
    const borrowed = lent.find(holds)?.read(path);
    if (borrowed) added.set(path, { ...borrowed, code: Buffer.from(borrowed.code) });
    return borrowed;
  }

  /** What was kept and is still there, and then what is new while there is room. */
  function* filesToKeep(pack: Pack): Generator<PackedFile> {
    let room = MOST_BYTES;
    for (const [path, { size }] of pack.files) {
      const file = !added.has(path) && statOf(path) && pack.read(path);
      if (!file) continue;
      room -= size;
      yield file;
    }
    for (const { script, ...file } of added.values()) {
      if (room <= 0) return;
      const code = script?.createCachedData() ?? file.code;
      room -= code.length + file.text.length;
      yield { ...file, code };
    }
  }

  /** Whether saving would only write the same again. */
  function isFull({ files }: Pack): boolean {
    const size = [...files.values()].reduce((sum, { size }) => sum + size, 0);
    return size >= MOST_BYTES && [...files.keys()].every((path) => !added.has(path) && statOf(path));
  }

  return {
    run(module, path, digest, read) {
      const known = find(path, digest);
      const file = known ?? asPacked(path, read());
      const { text } = file;
      // Tools that instrument code replace one of these.
      const isPatched = module._compile !== _compile || commonJs.wrap !== wrap || wrap("") !== wrapper;
      const script = isPatched ? undefined : compile(text, path, file.code);
      if (!known || script?.cachedDataRejected) added.set(path, { ...file, code: NO_CODE, script });
      if (!script) return void module._compile(text.slice(HEAD.length, -TAIL.length), path);
      deferSourceMap(module, path, text);
      const { exports } = module;
      script.runInThisContext().call(exports, exports, requireFor(module, _compile), module, path, dirname(path));
    },

    save() {
      if (!kept || added.size === 0 || isFull(kept)) return;
      const bytes = packFiles(filesToKeep(kept));
      // Windows doesn't replace a file that is open.
      kept.close();
      kept = undefined;
      added.clear();
      store.setBytes(name, bytes);
    },
  };
}

function asPacked(path: string, source: string): PackedFile {
  return { path, digest: sourceDigest(source), text: HEAD + source.replace(/^#!/, "//") + TAIL, code: NO_CODE };
}

/** Undefined for a syntax error, which Node words better, or takes for a sign of ESM. */
function compile(text: string, filename: string, code: Buffer): Script | undefined {
  const { Script, constants } = process.getBuiltinModule("node:vm");
  try {
    return new Script(text, {
      filename,
      lineOffset: -1,
      cachedData: code.length ? code : undefined,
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
