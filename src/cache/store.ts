import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parse, stringify } from "flatted";
import { VERSION } from "../model/version.ts";
import { digest } from "./digest.ts";
import { type Stamps, stampOf, statOf, stillHold } from "./stamps.ts";

/** Answers kept between runs. Whatever goes wrong here is a miss: the cache may cost time, never correctness. */
export interface Store {
  get<Value>(key: unknown): Stamped<Value> | undefined;
  set(key: unknown, entry: Stamped<unknown>): void;
}

export interface Stamped<Value> {
  value: Value;
  stamps: Stamps;
}

const MOST_ENTRIES = 1000;
const MOST_BYTES = 64 * 1024 * 1024;
const ENTRY_NAME = /^[\da-f]{16}\.json(\.\d+)?$/;

/** An entry is `["<digest of the body>",<body>]`, so the body's text is at a fixed place. */
const BODY_START = '["0123456789abcdef",'.length;

export const NO_STORE: Store = { get: () => undefined, set() {} };

export function openStore(folder = cacheFolder()): Store {
  if (folder === undefined) return NO_STORE;
  const textOf = (key: unknown) => JSON.stringify([VERSION, import.meta.dirname, key]);
  const fileOf = (keyText: string) => join(folder, `${digest(keyText)}.json`);
  let trusted = isPrivate(folder);
  let pruned = false;

  return {
    get<Value>(key: unknown) {
      if (!trusted) return undefined;
      try {
        const keyText = textOf(key);
        const text = readFileSync(fileOf(keyText), "utf8");
        const body = text.slice(BODY_START, -1);
        if (!text.startsWith(`["${digest(body)}",`)) return undefined;
        const entry = JSON.parse(body) as { key: string; stamps: Stamps; value: string };
        if (entry.key !== keyText || !stillHold(entry.stamps)) return undefined;
        return { value: (parse(entry.value) as [Value])[0], stamps: entry.stamps };
      } catch {
        return undefined;
      }
    },
    set(key, { value, stamps }) {
      const keyText = textOf(key);
      const file = fileOf(keyText);
      const draft = `${file}.${process.pid}`;
      try {
        mkdirSync(folder, { recursive: true, mode: 0o700 });
        trusted = isPrivate(folder);
        if (!trusted) return;
        // A rebuilt callfn may answer differently under the same version.
        const all = { ...stamps, [import.meta.filename]: stampOf(import.meta.filename).split(" ")[0] };
        const body = JSON.stringify({ key: keyText, stamps: all, value: stringify([value]) });
        if (body.length > MOST_BYTES / 4) return;
        writeFileSync(draft, `["${digest(body)}",${body}]`, { mode: 0o600, flag: "wx" });
        renameSync(draft, file);
        if (!pruned) prune(folder);
        pruned = true;
      } catch {
        remove(draft);
      }
    },
  };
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

function remove(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // Left for a later run to prune.
  }
}
