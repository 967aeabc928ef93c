import { isBuiltin } from "node:module";
import { basename, join, parse } from "node:path";
import { pathToFileURL } from "node:url";
import { moduleResolve } from "import-meta-resolve";
import { completed } from "../load/built/hooks.ts";
import { warn } from "../output/errors/warnings.ts";
import { wordFor } from "../project/built.ts";
import { isInstalled, packageNameOf } from "../project/files.ts";
import { nodeConditions } from "../project/node-options.ts";
import { requirePeer } from "../project/peers.ts";
import { isSecret, type PackageUse } from "./contents.ts";
import { isWithin, namesListed, packageFolder, placeOfPackage, platformFiles } from "./installed.ts";

type Resolve = (specifier: string, parent: string, job: unknown, isRequire: boolean) => Promise<string | string[]>;

/** The little of `@vercel/nft` that is used. It is the project's own, so its types aren't at hand. */
interface Nft {
  nodeFileTrace(files: string[], options: object): Promise<{ fileList: Set<string>; warnings: Set<Error> }>;
  resolve: Resolve;
}

/** Every Node that callfn runs on heeds `module-sync`, unless it is told not to. */
const CONDITIONS = ["node", "node-addons", "module-sync"];
const TYPESCRIPT = /\.([cm]?ts|tsx)$/;
const INSTALLED_PACKAGE = /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

/** Every file and link that these files need, themselves included. `uses` are the imports that lead to them. */
export async function trace(entries: string[], uses: PackageUse[], root: string) {
  const nft = requirePeer<Nft>("@vercel/nft", [join(root, "callfn.js")], "--standalone");
  const base = parse(root).root;
  const imported = new Set(entries);
  const workspaces = new Set<string>();
  /** The packages whose main file is loaded. Those pick their binaries by names that no tracer can work out. */
  const loaded = new Set<string>();

  function reach(specifier: string, from: string): void {
    const name = packageNameOf(specifier);
    const folder = name && packageFolder(name, from);
    if (!folder) return;
    if (name === specifier) loaded.add(folder);
    if (!isInstalled(folder) && !isWithin(folder, root)) workspaces.add(folder);
  }
  for (const { specifier, from } of uses) reach(specifier, from);

  const resolveOne: Resolve = async (specifier, parent, job, isRequire) => {
    if (!isBuiltin(specifier)) reach(specifier, parent);
    const found = await nft.resolve(specifier, parent, job, isRequire).catch((error) => {
      if (isRequire) throw error;
      return withoutExtension(specifier, parent) ?? nft.resolve(specifier, parent, job, true);
    });
    for (const file of [found].flat()) {
      imported.add(file);
      if (TYPESCRIPT.test(file) && !isInstalled(file))
        warn(`${wordFor(parent)} imports ${wordFor(file)}, which is left out: a package's imports are not compiled`);
    }
    return found;
  };

  // A package may load its driver by a name that it learns at run time, as Sequelize does. It lists those as peers.
  const needed = namesListed(join(root, "package.json"), "dependencies", "optionalDependencies");
  const seen = new Set<string>();
  const resolve: Resolve = async (specifier, parent, ...rest) => {
    const found = await resolveOne(specifier, parent, ...rest);
    const folder = INSTALLED_PACKAGE.exec(parent)?.[0];
    if (!folder || seen.has(folder)) return found;
    seen.add(folder);
    const peers = namesListed(join(folder, "package.json"), "peerDependencies", "peerDependenciesMeta");
    const drivers = needed.filter((name) => peers.includes(name));
    const files = await Promise.all(drivers.map((name) => resolveOne(name, parent, ...rest).catch(() => [])));
    // `found` goes last, since the tracer stops at one of Node's own modules.
    return [...files, found].flat();
  };

  /** The tracer takes any path that code spells out for a file that it reads. Only a package's own are believed. */
  function isCarried(path: string): boolean {
    if (isSecret(path)) return false;
    if (isInstalled(join(path, "file"))) return true;
    if (TYPESCRIPT.test(path)) return false;
    return (
      imported.has(path) || basename(path) === "package.json" || [...workspaces].some((one) => isWithin(one, path))
    );
  }

  const { fileList, warnings } = await nft.nodeFileTrace(entries, {
    base,
    // A build is run from any folder, so nothing is to be found by way of the working one.
    processCwd: join(root, "no/such/folder"),
    conditions: [...CONDITIONS, ...nodeConditions()],
    moduleSyncCatchall: true,
    exportsOnly: true,
    mixedModules: true,
    ignore: (path: string) => !isCarried(join(base, path)),
    resolve,
  });
  // Its other warnings are of optional packages that aren't installed, and of files that aren't code.
  for (const { message } of warnings) {
    const file = /^Failed to (?:parse|analyze) (.+\.[cm]?js)(?: as module)?:/.exec(message)?.[1];
    if (file) warn(`cannot tell what ${wordFor(file)} imports, so the build may lack it`);
  }
  const traced = [...fileList].map((path) => join(base, path));
  return [...new Set([...traced, ...[...loaded].flatMap(platformFiles).filter(isCarried)])].sort();
}

/** As the loader does, completes the path that a package's `exports` lead to. The package.json comes with it. */
function withoutExtension(specifier: string, parent: string): string[] | undefined {
  try {
    moduleResolve(specifier, pathToFileURL(parent), new Set(["import", ...CONDITIONS, ...nodeConditions()]));
  } catch (error) {
    const name = packageNameOf(specifier);
    const [file, place] = [completed(error, parent), name && placeOfPackage(name, parent)];
    if (file) return place ? [file, join(place, "package.json")] : [file];
  }
  return undefined;
}
