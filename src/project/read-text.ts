import { readFileSync } from "node:fs";
import { quietly } from "../model/values.ts";

/** A file's text, or nothing if it can't be read, for whatever reason. */
export function textIfReadable(path: string): string | undefined {
  return quietly(() => readFileSync(path, "utf8"));
}
