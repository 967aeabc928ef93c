import { readFileSync, type Stats, statSync } from "node:fs";
import { digest } from "./digest.ts";

/** What was found at each path that an answer depends on, nothing included. */
export type Stamps = Record<string, string>;

export const ABSENT = "";
export const FOLDER = "folder";

/** Some file systems keep times to two seconds, so a file this fresh could change again under the same ones. */
const SETTLING_MS = 3000;

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Taken before the file is read. The change time catches an edit that keeps the size and the modification time. */
export function stampOf(path: string): string {
  const stats = statOf(path);
  const isFresh = stats?.isFile() && Date.now() - Math.max(stats.ctimeMs, stats.mtimeMs) < SETTLING_MS;
  return isFresh ? `${summarise(stats)} ${contentDigest(path)}` : summarise(stats);
}

function summarise(stats: Stats | undefined): string {
  if (!stats) return ABSENT;
  return stats.isDirectory() ? FOLDER : `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`;
}

function contentDigest(path: string): string {
  try {
    return digest(readFileSync(path, "utf8"));
  } catch {
    return "unreadable";
  }
}

/** Stamps that this process has already found to hold: a call's cache entries share most of theirs. */
const confirmed = new Map<string, string>();

export function stillHold(stamps: Stamps): boolean {
  for (const path in stamps) {
    const stamp = stamps[path] as string;
    if (confirmed.get(path) === stamp) continue;
    const [summary, content] = stamp.split(" ");
    if (summarise(statOf(path)) !== summary || (content !== undefined && contentDigest(path) !== content)) return false;
    confirmed.set(path, stamp);
  }
  return true;
}
