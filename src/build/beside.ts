import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { globSync } from "tinyglobby";
import { OWN_FOLDER } from "../model/version.ts";
import { foldersAbove, isInstalled } from "../project/files.ts";
import { META } from "./compile.ts";
import { isSecret } from "./contents.ts";

/* The files that code names from its own place, without importing them: a worker, a folder of templates, a glob of entities. */

const OWN_PLACE = `__dirname\\d*|(?:import\\.meta|${META})\\.(?:url|dirname)`;
/** TypeScript, which compiles the files that have decorators, keeps their quotes. */
const TEXT = `(?:"[^"\\\\]*"|'[^'\\\\]*')`;
/** Pieces that are added to a folder, pieces that are joined to it, and the rest of a template. */
const PATH = new RegExp(
  `(?<=\\+ )${TEXT}(?: \\+ ${TEXT})*|${TEXT}(?:, ${TEXT})*|(?<=\\})/[^\`$\\\\]*(?=\`|(?<=/)\\$)`,
  "g",
);

/** The paths on the lines of compiled code that speak of the file's place. `end` is where a path's text ends. */
export function pathsBeside(code: string): { path: string; end: number }[] {
  const folder = new RegExp(`\\b(\\w+) = (?:.*\\bdirname\\)?\\(.*)?\\b(?:${OWN_PLACE})\\)*;`, "g");
  const names = [OWN_PLACE, ...[...code.matchAll(folder)].map(([, name]) => name)];
  return [...code.matchAll(new RegExp(`^.*\\b(?:${names.join("|")})\\b.*$`, "gm"))].flatMap((line) =>
    [...line[0].matchAll(PATH)].map(({ 0: text, index }) => ({
      path: text.replace(/["'], ["']/g, "/").replace(/["'] \+ ["']|^["']|["']$/g, ""),
      end: line.index + index + text.replace(/["']$/, "").length,
    })),
  );
}

export const isGlob = (path: string): boolean => path.includes("*");

const isUnbuilt = (file: string) => ![...foldersAbove(file)].some((folder) => existsSync(join(folder, OWN_FOLDER)));

/** The file or the folder at such a path, or the files that it matches. */
export function filesAt(path: string, importer: string): string[] {
  const cwd = dirname(importer);
  const found = isGlob(path)
    ? globSync(path.replace(/^\/+/, ""), { cwd, absolute: true, ignore: ["**/node_modules/**"] }).filter(isUnbuilt)
    : [join(cwd, path)].filter(existsSync);
  return found.map((file) => resolve(file)).filter((file) => !isSecret(file) && !isInstalled(join(file, "x")));
}

/** The files that an import's template may mean, with a `*` for each gap in it. None unless it names a folder. */
export function filesOfTemplate(template: string, importer: string): string[] {
  const [start = "", ...parts] = template.split("*");
  if (!/^(\.\.?\/)+[^./][^/]*\/|^\/|^\w:/.test(start)) return [];
  const cwd = resolve(dirname(importer), dirname(`${start}x`));
  const stem = [basename(`${start}x`).slice(0, -1), ...parts].join("*").replace(/\.[cm]?[jt]sx?$/, "");
  return globSync([stem, `${stem}.*`], { cwd, absolute: true, expandDirectories: false }).map((file) => resolve(file));
}
