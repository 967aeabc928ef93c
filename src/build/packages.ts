import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { parse } from "es-module-lexer";
import { hasStandIn, isMarker } from "../load/hooks/stand-ins.ts";
import { warn } from "../output/errors/warnings.ts";
import { type Manifest, wordFor } from "../project/built.ts";
import { foldersAbove, formatOf, isFile, packageNameOf } from "../project/files.ts";
import type { PackageUse } from "./contents.ts";
import { namesListed, packageFolder } from "./installed.ts";
import { foundByNode, packageOf } from "./resolve.ts";
import type { Tree } from "./tree.ts";

/* The packages that stay outside a build. */

/** Whether the project's root gets the same copy of the package, as the build will. */
function isFoundFromRoot({ specifier, from }: PackageUse, root: string): boolean {
  const name = packageNameOf(specifier);
  return !name || packageFolder(name, from) === packageFolder(name, join(root, "callfn.js"));
}

/** The workspace packages whose own packages lie beside them alone, as under pnpm. */
export function workspacesOf({ uses, reachedBy, placeOf }: Tree, root: string): Manifest["workspaces"] {
  function wayTo(folder: string | undefined, passed: string[] = []): string[] {
    const step = folder && folder !== root && !passed.includes(folder) && reachedBy.get(folder);
    return step ? [...wayTo(packageOf(step.from), [...passed, folder]), step.name] : [];
  }
  const owners = uses.filter((use) => !isFoundFromRoot(use, root)).flatMap(({ from }) => packageOf(from) ?? []);
  const ways = owners.map((owner) => [dirname(placeOf(join(owner, "package.json"))), wayTo(owner)] as const);
  return Object.fromEntries(ways.filter(([, names]) => names.length > 0));
}

/** Of each package that production may well lack. */
export function warnOfMissingPackages(uses: PackageUse[], root: string, workspaces: Manifest["workspaces"]): void {
  const seen = new Set<string>();
  for (const use of uses) {
    const name = packageNameOf(use.specifier);
    if (!name || seen.has(name)) continue;
    const way = Object.entries(workspaces).find(([folder]) => use.importer.startsWith(`${folder}/`))?.[1];
    const isReached =
      isFoundFromRoot(use, root) || (way && !isOnlyForDevelopment(way[0] as string, join(root, "callfn.js")));
    const why = isOnlyForDevelopment(name, use.from)
      ? "which is only a devDependency"
      : !isReached && "which the build won't find from its folder";
    if (!why) continue;
    seen.add(name);
    const importer = isFile(use.from) ? wordFor(use.from) : "the project";
    warn(`${importer} imports ${name}, ${why}. Add it to the project's dependencies, or build with --standalone`);
  }
}

/** By the nearest package.json that lists it. */
function isOnlyForDevelopment(name: string, from: string): boolean {
  for (const folder of foldersAbove(from)) {
    const lists = (...keys: string[]) => namesListed(join(folder, "package.json"), ...keys).includes(name);
    if (lists("dependencies", "optionalDependencies", "peerDependencies")) return false;
    if (lists("devDependencies")) return true;
  }
  return false;
}

/** Whether a package's ESM was written for a bundler, so that Node alone can't load it. Hooks slow the start of all others. */
export function needsImportHooks(uses: PackageUse[]): boolean {
  const imported = uses.filter(({ how }) => how === "import");
  if (imported.some(({ specifier, from }) => !foundByNode(specifier, from))) return true;
  const files = new Set(imported.map(({ file }) => file));
  const seen = new Set<string>();
  for (const file of files) {
    for (const { specifier, hasAttributes } of importsOf(file)) {
      const key = `${dirname(file)} ${specifier}`;
      if (isBuiltin(specifier) || seen.has(key)) continue;
      seen.add(key);
      const target = foundByNode(specifier, file);
      if (!target || isMarker(specifier) || hasStandIn(target) || (target.endsWith(".json") && !hasAttributes))
        return true;
      files.add(target);
    }
  }
  return false;
}

function importsOf(file: string): { specifier: string; hasAttributes: boolean }[] {
  if (!/\.m?js$/.test(file) || formatOf(file) !== "module") return [];
  try {
    return parse(readFileSync(file, "utf8"))[0].flatMap((one) =>
      one.type === "static" || one.type === "reexport-star"
        ? { specifier: one.specifier, hasAttributes: one.attributesStart >= 0 }
        : [],
    );
  } catch {
    // What the lexer can't read is left to Node.
    return [];
  }
}
