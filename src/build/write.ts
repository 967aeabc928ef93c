import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { statOf } from "../cache/stamps.ts";
import { UsageError } from "../model/errors.ts";
import { messageOf } from "../model/values.ts";
import { OWN_FOLDER } from "../model/version.ts";
import { isFile } from "../project/files.ts";
import type { Contents } from "./contents.ts";
import { isWithin } from "./installed.ts";

/** All that a build wrote. Only that is ever removed: a journal or a node_modules may have been put beside it. */
const LIST = `${OWN_FOLDER}/files.json`;
/** Within the folder, which may be a mount point or have a parent that can't be written to. */
const DRAFT = `${OWN_FOLDER}-draft`;

export function refuseOtherFolder(folder: string, word: string): void {
  const stats = statOf(folder);
  if (!stats || isFile(join(folder, LIST))) return;
  if (stats.isDirectory() && readdirSync(folder).every((name) => name === DRAFT)) return;
  const what = stats.isDirectory() ? "is neither empty nor an earlier build" : "is a file";
  throw new UsageError(`--build: ${word} ${what}, so it is left alone. Name a new folder, as in: callfn --build out`);
}

export function writeBuild(folder: string, word: string, contents: Contents): void {
  const draft = join(folder, DRAFT);
  try {
    rmSync(draft, { recursive: true, force: true });
    const places = [LIST, ...contents.keys()];
    for (const [place, content] of new Map(contents).set(LIST, { text: JSON.stringify(places) })) {
      const path = join(draft, place);
      mkdirSync(dirname(path), { recursive: true });
      if ("text" in content) writeFileSync(path, content.text);
      else if ("copyOf" in content) copyFileSync(content.copyOf, path);
      else symlinkSync(content.linkTo, path, "dir");
    }
    removeEarlier(folder, contents);
    for (const place of places) {
      mkdirSync(dirname(join(folder, place)), { recursive: true });
      renameSync(join(draft, place), join(folder, place));
    }
  } catch (error) {
    throw new UsageError(`cannot write the build to ${word}: ${messageOf(error)}`);
  } finally {
    if (statOf(draft)) rmSync(draft, { recursive: true, force: true });
  }
}

function removeEarlier(folder: string, kept: Contents): void {
  const places: string[] = isFile(join(folder, LIST)) ? JSON.parse(readFileSync(join(folder, LIST), "utf8")) : [];
  for (const place of places) {
    let path = join(folder, place);
    if (place === LIST || kept.has(place) || !isWithin(folder, path)) continue;
    rmSync(path, { force: true });
    for (path = dirname(path); statOf(path) && readdirSync(path).length === 0; path = dirname(path)) rmdirSync(path);
  }
}
