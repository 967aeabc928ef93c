import {
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join, resolve } from "node:path";
import { parse, stringify } from "flatted";
import { quietly } from "../model/values.ts";
import { BUILD, IS_BUILT } from "../model/version.ts";
import { checksum, digest } from "./digest.ts";
import { areInTime, checkStamps, noteStamps, type Stamps, statOf } from "./stamps.ts";

/** Answers kept between runs. Whatever goes wrong here is a miss: the cache may cost time, never correctness. */
export interface Store {
  get<Value>(key: unknown): Stamped<Value> | undefined;
  /** A value may hold cycles and share its parts, unless it `isPlain`, which is much quicker for a large one. */
  set(key: unknown, entry: Stamped<unknown>, isPlain?: boolean): void;
  /** Whether anything was ever kept, even if it no longer holds. */
  has(key: unknown): boolean;
  /** For what has no stamps, and is read in parts. */
  open(key: unknown): OpenEntry | undefined;
  setBytes(key: unknown, bytes: Buffer): void;
}

/** The reader must check what it gets. */
export interface OpenEntry {
  size: number;
  /** Gives bytes that the next `read` overwrites, or nothing if they aren't all there. */
  read(start: number, size: number): Buffer | undefined;
  close(): void;
}

export interface Stamped<Value> {
  value: Value;
  stamps: Stamps;
}

const MOST_ENTRIES = 1000;
const MOST_BYTES = 256 * 1024 * 1024;
/** Earlier versions wrote .json files. */
const ENTRY_NAME = /^[\da-f]{16}\.(entry|json)(\.[\d-]+)?$/;
/** An entry is a digest of its key and its body, and then the body. */
const DIGEST_LENGTH = 16;

interface Body {
  stamps: Stamps;
  plain?: unknown;
  linked?: string;
}

const sealOf = (body: Buffer, keyText: string) => digest(`${checksum(body)} ${keyText}`);

export const NO_STORE: Store = {
  get: () => undefined,
  set() {},
  has: () => false,
  open: () => undefined,
  setBytes() {},
};

/** With `--no-cache`, and in a build, one that keeps nothing. */
export const storeFor = ({ cache }: { cache?: boolean }): Store =>
  cache === false || IS_BUILT ? NO_STORE : openStore();

export function openStore(folder = cacheFolder()): Store {
  if (folder === undefined) return NO_STORE;
  const textOf = (key: unknown) => JSON.stringify([BUILD, import.meta.dirname, key]);
  const fileOf = (keyText: string) => join(folder, `${digest(keyText)}.entry`);
  const taken = new Map<string, string>();
  let trusted = isPrivate(folder);
  let pruned = false;

  function getBytes(key: unknown): Buffer | undefined {
    if (!trusted) return undefined;
    try {
      const keyText = textOf(key);
      const whole = readFileSync(fileOf(keyText));
      const body = whole.subarray(DIGEST_LENGTH);
      return whole.toString("utf8", 0, DIGEST_LENGTH) === sealOf(body, keyText) ? body : undefined;
    } catch {
      return undefined;
    }
  }

  function write(key: unknown, makeBody: () => Buffer): void {
    const keyText = textOf(key);
    const file = fileOf(keyText);
    // Threads share a process number.
    const draft = `${file}.${process.pid}-${Math.floor(Math.random() * 1e9)}`;
    try {
      mkdirSync(folder as string, { recursive: true, mode: 0o700 });
      trusted = isPrivate(folder as string);
      const body = makeBody();
      if (!trusted || body.length > MOST_BYTES / 4) return;
      writeFileSync(draft, Buffer.concat([Buffer.from(sealOf(body, keyText)), body]), { mode: 0o600, flag: "wx" });
      renameSync(draft, file);
      if (!pruned) prune(folder as string);
      pruned = true;
    } catch {
      remove(draft);
    }
  }

  const setBody = (key: unknown, body: Body) => write(key, () => Buffer.from(JSON.stringify(body)));

  return {
    has: (key) => statOf(fileOf(textOf(key))) !== undefined,
    open: (key) => (trusted ? openEntry(fileOf(textOf(key))) : undefined),
    setBytes: (key, bytes) => write(key, () => bytes),

    get<Value>(key: unknown) {
      const bytes = getBytes(key);
      if (!bytes) return undefined;
      const entry = JSON.parse(bytes.toString()) as Body;
      const state = checkStamps(entry.stamps, taken);
      if (state === "renewed") setBody(key, entry);
      if (state !== "void")
        return { value: (entry.linked ? parse(entry.linked)[0] : entry.plain) as Value, stamps: entry.stamps };
      noteStamps(entry.stamps);
      return undefined;
    },

    set(key, { value, stamps }, isPlain = false) {
      if (areInTime(stamps)) setBody(key, { stamps, ...(isPlain ? { plain: value } : { linked: stringify([value]) }) });
    },
  };
}

function openEntry(file: string): OpenEntry | undefined {
  let buffer = Buffer.alloc(0);
  try {
    const descriptor = openSync(file, "r");
    const end = fstatSync(descriptor).size - DIGEST_LENGTH;
    return {
      size: end,
      read(start, size) {
        if (start + size > end) return undefined;
        if (size > buffer.length) buffer = Buffer.allocUnsafeSlow(2 * size);
        const count = quietly(() => readSync(descriptor, buffer, 0, size, DIGEST_LENGTH + start));
        return count === size ? buffer.subarray(0, size) : undefined;
      },
      close: () => quietly(() => closeSync(descriptor)),
    };
  } catch {
    return undefined;
  }
}

export function cacheFolder(env = process.env, platform = process.platform): string | undefined {
  if (env.CALLFN_CACHE_DIR) return resolve(env.CALLFN_CACHE_DIR);
  if (platform === "win32") return env.LOCALAPPDATA && join(env.LOCALAPPDATA, "callfn", "Cache");
  if (platform === "darwin") return env.HOME && join(env.HOME, "Library", "Caches", "callfn");
  const base = env.XDG_CACHE_HOME || (env.HOME && join(env.HOME, ".cache"));
  return base ? join(base, "callfn") : undefined;
}

/** Entries decide what is called and hold compiled code, so a folder that others can write to is not used. */
function isPrivate(folder: string): boolean {
  const stats = statOf(folder);
  if (!stats?.isDirectory()) return false;
  return !process.geteuid || (stats.uid === process.geteuid() && (stats.mode & 0o022) === 0);
}

/** Drops the oldest entries beyond the limits. */
function prune(folder: string): void {
  const entries = readdirSync(folder)
    .filter((name) => ENTRY_NAME.test(name))
    .map((name) => ({ path: join(folder, name), stats: statOf(join(folder, name)) }))
    .sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0));
  let bytes = 0;
  for (const [index, { path, stats }] of entries.entries()) {
    bytes += stats?.size ?? 0;
    if (index >= MOST_ENTRIES || bytes > MOST_BYTES) remove(path);
  }
}

/** What stays is left for a later run to prune. */
const remove = (path: string) => quietly(() => rmSync(path, { force: true }));
