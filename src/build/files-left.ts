import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { warn } from "../output/errors/warnings.ts";
import { wordFor } from "../project/built.ts";
import { foldersAbove, isFile, pathFrom } from "../project/files.ts";
import { isGlob } from "./beside.ts";
import { isWithin } from "./installed.ts";
import { isTypeScript, packageOf } from "./resolve.ts";
import type { Tree } from "./tree.ts";

/** Warns of each file or folder that code names beside itself, and won't find in the build as it did in the source. */
export function warnOfFilesLeft({ contents, named, compiledFrom, placeOf }: Tree, root: string): void {
  const held = new Set([...contents.keys()].flatMap((place) => [...foldersAbove(join(root, place, "x"))]));
  const compiled = [...compiledFrom.values()].filter(isTypeScript);
  for (const [file, { path, from }] of named) {
    const isOwn = isWithin(root, file) || (isFile(file) && packageOf(file) === packageOf(from));
    if (!isOwn || /\.d\.[cm]?ts$/.test(file)) continue;
    const pattern = pathFrom(root, isGlob(path) ? join(dirname(from), path) : file);
    if (!held.has(join(root, placeOf(file))))
      warn(`${wordFor(from)} names ${pattern}, which is not in the build. If it is read, add it to "callfn.assets"`);
    else if (compiled.some((one) => dirname(one) === file) && looksOnlyForTypeScript(from))
      warn(
        `${wordFor(from)} seems to look for .ts files in ${pattern}, but a build has only JavaScript. Match .js too`,
      );
  }
}

/** As in `endsWith(".ts")` or `/\.ts$/`. */
function looksOnlyForTypeScript(file: string): boolean {
  const text = readFileSync(file, "utf8");
  return /["'`]\.ts["'`]|\\\.ts\$/.test(text) && !/["'`]\.js["'`]|\\\.js\$/.test(text);
}
