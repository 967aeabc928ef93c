import { readFileSync } from "node:fs";

/** A file's text, or nothing if it can't be read, for whatever reason. */
export function textIfReadable(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}
