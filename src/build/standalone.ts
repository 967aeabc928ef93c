import { lstatSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, posix } from "node:path";
import { UsageError } from "../model/errors.ts";
import { OWN_FOLDER } from "../model/version.ts";
import { hasPlugAndPlay, isFile, pathFrom } from "../project/files.ts";
import type { Contents, PackageUse } from "./contents.ts";
import { isWithin, packageFolder } from "./installed.ts";
import { foundByNode, packageMeant } from "./resolve.ts";
import { trace } from "./trace.ts";

/** What a journal in PostgreSQL and a queue load from the project. BullMQ's own imports bring its drivers. */
const KEEPERS = ["pg", "bullmq"];

/** Adds all that the packages need, so that each use resolves where there is no node_modules but the build's. */
export async function addPackages(contents: Contents, root: string, uses: PackageUse[]): Promise<void> {
  if (hasPlugAndPlay())
    throw new UsageError(
      "--standalone copies from node_modules, which Plug'n'Play has none of. Install with YARN_NODE_LINKER=node-modules",
    );
  const all = [...uses, ...KEEPERS.flatMap((name) => keeperUse(name, root, uses))];
  const packages = all.flatMap(packageUsed);
  const manifests = packages.map(({ folder }) => join(folder, "package.json")).filter(isFile);
  const paths = await trace([...new Set([...all.flatMap(entriesOf), ...manifests])], all, root);

  const links = new Set(paths.filter((path) => lstatSync(path).isSymbolicLink()));
  const files = paths.filter((path) => !links.has(path));
  const placeOf = mirror(root, paths);
  const add = (place: string, content: { copyOf: string } | { linkTo: string }) =>
    contents.has(place) || contents.set(place, content);
  const link = (place: string, target: string) => add(place, { linkTo: posix.relative(posix.dirname(place), target) });

  for (const file of files) add(placeOf(file), { copyOf: file });
  const filled = new Set(files.flatMap((file) => [placeOf(file), ...placesAbove(placeOf(file))]));
  for (const path of links) {
    const target = placeOf(realpathSync(path));
    if (filled.has(target)) link(placeOf(path), target);
  }

  /** What Node finds in a place: a folder, or a link's target. */
  function foundAt(place: string): string | undefined {
    const content = contents.get(place);
    if (content && "linkTo" in content) return posix.join(posix.dirname(place), content.linkTo);
    return filled.has(place) ? place : undefined;
  }

  for (const { importer, name, folder } of packages) {
    const above = placesAbove(importer);
    const slots = above.map((place) => posix.join(place, "node_modules", name));
    const taken = slots.findIndex(foundAt);
    if (taken >= 0 && foundAt(slots[taken] as string) === placeOf(folder)) continue;
    // In the importer's own package, and nearer than any other version.
    const own = above.findIndex((place) => place === "." || contents.has(`${place}/package.json`));
    link(slots[taken >= 0 && taken <= own ? 0 : own] as string, placeOf(folder));
  }
}

/** Packages find each other by where they lie, so they keep their tree: in the root's place if it holds them all. */
function mirror(root: string, paths: string[]): (path: string) => string {
  let top = root;
  for (const path of paths) while (!isWithin(top, path) && top !== dirname(top)) top = dirname(top);
  return (path) => posix.join(top === root ? "" : `${OWN_FOLDER}/packages`, pathFrom(top, path));
}

function placesAbove(place: string): string[] {
  const folder = posix.dirname(place);
  return folder === "." ? [folder] : [folder, ...placesAbove(folder)];
}

function packageUsed({ importer, specifier, file, from }: PackageUse) {
  const name = packageMeant(specifier, file);
  const folder = name && packageFolder(name, from);
  return name && folder ? [{ importer, name, folder }] : [];
}

/** The use's file, and the one that takes its place with or without the condition `module-sync`. */
function entriesOf({ specifier, file, from }: PackageUse): string[] {
  const under = (...conditions: string[]) => foundByNode(specifier, from, conditions) ?? [];
  const kinds = ["import", "require"].map((kind) => [under(kind), under(kind, "module-sync")].flat());
  return [file, ...kinds.filter((files) => files.includes(file)).flat()];
}

function keeperUse(specifier: string, root: string, uses: PackageUse[]): PackageUse[] {
  const from = [join(root, "callfn.js"), ...uses.map((use) => use.from)].find((one) => packageFolder(specifier, one));
  return from ? [{ importer: "callfn.js", specifier, from, file: createRequire(from).resolve(specifier) }] : [];
}
