import { readFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { isFile, isInstalled } from "../../project/files.ts";

const FRAME = /^(\s+at (?:async )?(?:.*? \()?)(.+?\.[cm]?js):(\d+):(\d+)(?=\)?$)/gm;

/** Has stacks name the source. Node would read every map as it loads the file, and this reads one when a stack needs it. */
export function mapStacks(root: string): void {
  const prepare = Error.prepareStackTrace;
  if (!prepare || process.sourceMapsEnabled) return;
  const maps = new Map<string, SourceMap | undefined>();

  function mapOf(file: string): SourceMap | undefined {
    if (!maps.has(file)) {
      const hasMap = file.startsWith(root) && !isInstalled(file.slice(root.length)) && isFile(`${file}.map`);
      maps.set(file, hasMap ? new SourceMap(JSON.parse(readFileSync(`${file}.map`, "utf8"))) : undefined);
    }
    return maps.get(file);
  }

  function inSource(frame: string, start: string, place: string, line: string, column: string): string {
    const file = place.startsWith("file:") ? fileURLToPath(place) : place;
    const entry = mapOf(file)?.findEntry(Number(line) - 1, Number(column) - 1);
    if (!entry || !("originalSource" in entry) || !entry.originalSource) return frame;
    return `${start}${join(dirname(file), entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  }

  Error.prepareStackTrace = (error, frames) => {
    const stack = prepare(error, frames);
    return typeof stack === "string" ? stack.replace(FRAME, inSource) : stack;
  };
}
