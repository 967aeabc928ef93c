import { type CompilingModule, commonJs } from "../../model/node-internals.ts";
import { isInstalled } from "../../project/files.ts";

/*
 * Node learns of a source map only as it compiles the file, and decodes it at once. A file that runs from the code cache
 * passes that by, so its map is handed to Node when a stack first names the file.
 */

interface Mapped {
  /** Node keeps a map only while its module lives. */
  module: CompilingModule;
  /** None once Node has the map. */
  text: string | undefined;
}

const files = new Map<string, Mapped>();
const { _compile } = commonJs.prototype;
let isUrgent = false;

export function deferSourceMap(module: CompilingModule, path: string, text: string): void {
  if (files.size === 0) watchStacks();
  files.set(path, { module, text });
  if (isUrgent && !isInstalled(path)) handOver(path);
}

/** For code that asks Node for a map itself, or puts an end to the watching. */
export function stopDeferringSourceMaps(): void {
  isUrgent = true;
  for (const path of files.keys()) if (!isInstalled(path)) handOver(path);
}

function watchStacks(): void {
  const prepare = Error.prepareStackTrace;
  if (!prepare) {
    stopDeferringSourceMaps();
    return;
  }
  Error.prepareStackTrace = (error, frames) => {
    for (const frame of frames) handOver(frame.getFileName() ?? "");
    return prepare(error, frames);
  };
}

function handOver(path: string): void {
  const file = files.get(path);
  if (file?.text === undefined) return;
  const url = [...file.text.matchAll(/\/[*/]#\s+sourceMappingURL=(\S+)/g)].at(-1)?.[1];
  file.text = undefined;
  if (url) _compile.call(file.module, `//# sourceMappingURL=${url}`, path);
}
