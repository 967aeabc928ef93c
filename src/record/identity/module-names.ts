import { dirname, extname, isAbsolute, relative, resolve } from "node:path";
import { realPathOf, statOf } from "../../cache/stamps.ts";
import type { Module } from "../../model/catalog.ts";
import { built, isBuiltSource } from "../../project/built.ts";
import { nearestFile, pathFrom } from "../../project/files.ts";

/* The names that a module has in records. */

export type Naming = (module: Module) => string;

/** `real` goes through no link, and `given` is as the command reached it. Records may also have the `mixed` ones. */
export interface Namings {
  real: Naming;
  given: Naming;
  mixed: Naming[];
}

/** A file by its path from a folder, so that the two can move together; anything else by its name. */
export function namingFrom(folder: string, pathOf = (module: Module) => module.path): Naming {
  const names = new Map<Module, string>();
  return (module) => {
    const { kind, path, word } = module;
    if (kind !== "file") return kind === "builtin" ? path : word;
    if (!names.has(module)) names.set(module, pathFrom(folder, pathOf(module)));
    return names.get(module) as string;
  };
}

/** From the module's package.json, so that checkouts may lie anywhere. */
export function namingsInPackage({ path }: Module): Namings {
  const naming = namingFrom(dirname(nearestFile("package.json", path) ?? path));
  return { real: naming, given: naming, mixed: [] };
}

/** Gives a path as the user reached it, links and all. After `cd current`, only the shell's `PWD` still has the link. */
export function pathsAsGiven(cwd = process.cwd(), shown = process.env.PWD) {
  const isLinked = shown !== undefined && shown !== cwd && realPathOf(shown) === cwd;
  return (word: string, path: string): string => {
    if (!isLinked || isAbsolute(word)) return path;
    const linked = resolve(shown, relative(cwd, path));
    return realPathOf(linked) === realPathOf(path) ? linked : path;
  };
}

export const withoutExtension = (path: string): string => path.slice(0, path.length - extname(path).length);

/** One naming for each name that the module may have in records, its real one first. `recorded` are their modules. */
export function namingsOf(module: Module, { real, given, mixed }: Namings, recorded: string[]): Naming[] {
  const linked = [real, ...[given, ...mixed].filter((naming) => naming(module) !== real(module))];
  if (module.kind !== "file") return linked;
  const stems = linked.map((naming) => withoutExtension(naming(module)));
  const extensions = new Set(
    recorded.filter((name) => stems.includes(withoutExtension(name))).map((name) => extname(name)),
  );
  // While the old file is still there, this one is another module.
  const former = [...extensions].filter(
    (extension) => !(built ? isBuiltSource : statOf)(withoutExtension(module.path) + extension),
  );
  const renamed = (naming: Naming, extension: string) => (one: Module) =>
    one.path === module.path ? withoutExtension(naming(one)) + extension : naming(one);
  return [...linked, ...former.flatMap((extension) => linked.map((naming) => renamed(naming, extension)))];
}
