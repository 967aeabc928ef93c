import { type Dirent, readdirSync, readFileSync, realpathSync, type Stats, statSync } from "node:fs";
import { isBuiltin } from "node:module";
import { digest, digestBytes } from "./digest.ts";

/**
 * What was found at each path that an answer depends on, nothing included. A stamp is a quick look (inode, size and
 * times) and a digest of the content, which decides where the quick look differs, as it does in a fresh checkout.
 */
export type Stamps = Record<string, string>;

export const ABSENT = "";
export const FOLDER = "folder";

/** A folder's path with one of these after it stamps the names in it that match, and but for `sources` all folders and links. */
export const LISTINGS = { modules: "/*", declarations: "/*.d.ts", sources: "/*.ts" };
/** After a folder of packages, stamps which of them are named like one of Node's modules. */
export const NAMESAKES = "/*.node";
/** After a path, stamps only where it leads. */
export const PLACE = "/.";

const SUFFIX = /\/(\*|\*\.d\.ts|\*\.ts|\*\.node|\.)$/;

/** The files that an import can mean without naming them in full. */
export const MODULE_NAME = /^[^.]*$|\.([cm]?[jt]sx?|json|node)$/;
const SOURCE_NAME = /\.[cm]?[jt]sx?$/;
const DECLARATION_NAME = /\.d\.[cm]?ts$|^[jt]sconfig\.json$/;

/** Some file systems keep times to two seconds, so a file this fresh could change again under the same ones. */
const SETTLING_MS = 3000;
/** In place of a quick look that can't be trusted. */
const UNSURE = "?";
/** In its place for a file that changed after this process began, and so perhaps after it was read. */
const TOO_LATE = "!";

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function realPathOf(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** The stamps of the cache entries that this process has read, which spare reading an unchanged file again. */
const known = new Map<string, string>();

export function noteStamps(stamps: Stamps): void {
  for (const path in stamps) known.set(path, stamps[path] as string);
}

/** Best taken before the file is read. The change time catches an edit that keeps the size and the modification time. */
export function stampOf(key: string, earlier = known.get(key)): string {
  const suffix = SUFFIX.exec(key)?.[0] ?? "";
  const path = suffix ? key.slice(0, -suffix.length) || "/" : key;
  const stats = statOf(path);
  if (!stats) return ABSENT;
  if (stats.isDirectory() && !suffix) return FOLDER;
  if (suffix === PLACE) return `${UNSURE} ${digest(String(realPathOf(path)))}`;
  const look = `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs} `;
  if (earlier?.startsWith(look)) return earlier;

  const real = realPathOf(path);
  const names = suffix ? namesIn(path, suffix) : undefined;
  const content = names ? digest(`${real}\0${names.text}`) : digestBytes(contentOf(path, stats), real);
  // What a link leads to can change while the folder that holds it doesn't.
  const isLinked = names && (names.hasLinks || real !== path);
  if (!names && hasChangedInThisRun(stats)) return `${TOO_LATE} ${content}`;
  const isFresh = Date.now() - Math.max(stats.ctimeMs, stats.mtimeMs) < SETTLING_MS;
  return `${isLinked || isFresh ? `${UNSURE} ` : look}${content}`;
}

/** A time far ahead is another machine's, and says nothing. */
function hasChangedInThisRun({ ctimeMs }: Stats): boolean {
  const age = Date.now() - ctimeMs;
  return age > -SETTLING_MS && age < process.uptime() * 1000;
}

/** Whether an answer under these stamps may be kept for later runs. */
export const areInTime = (stamps: Stamps): boolean => !Object.values(stamps).some((one) => one.startsWith(TOO_LATE));

export const hasSameContent = (one: string, other: string): boolean => one.slice(-16) === other.slice(-16);

function contentOf(path: string, stats: Stats): Buffer {
  try {
    return stats.isFile() ? readFileSync(path) : Buffer.from("no file");
  } catch {
    return Buffer.from("unreadable");
  }
}

function namesIn(folder: string, suffix: string): { text: string; hasLinks: boolean } {
  let entries: Dirent[] = [];
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch {
    // A file, or a folder that can't be read, offers no names.
  }
  if (suffix === NAMESAKES)
    return { text: String(entries.flatMap(({ name }) => (isBuiltin(name) ? name : [])).sort()), hasLinks: false };
  if (suffix === LISTINGS.sources) entries = entries.filter(({ name }) => SOURCE_NAME.test(name));
  const pattern = suffix === LISTINGS.declarations ? DECLARATION_NAME : MODULE_NAME;
  const names = entries.flatMap((entry) => {
    if (entry.isSymbolicLink()) return `${entry.name}>${realPathOf(`${folder}/${entry.name}`)}`;
    return entry.isDirectory() ? `${entry.name}/` : pattern.test(entry.name) ? entry.name : [];
  });
  return { text: names.sort().join("\0"), hasLinks: entries.some((entry) => entry.isSymbolicLink()) };
}

export interface Taken {
  get(key: string): string | undefined;
  set(key: string, stamp: string): void;
}

/**
 * "renewed" says that they hold by their content, and have been given new quick looks that are worth saving.
 * `taken` has the stamps that were just taken: a call's cache entries share most of theirs.
 */
export function checkStamps(stamps: Stamps, taken: Taken): "hold" | "renewed" | "void" {
  let state: "hold" | "renewed" = "hold";
  for (const key in stamps) {
    const stamp = stamps[key] as string;
    let now = taken.get(key);
    if (now === undefined) {
      now = stampOf(key, stamp);
      taken.set(key, now);
    }
    if (now === stamp) continue;
    if (!hasSameContent(now, stamp)) return "void";
    if (now.startsWith(TOO_LATE)) continue;
    stamps[key] = now;
    state = "renewed";
  }
  return state;
}
