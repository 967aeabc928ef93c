import { createRequire } from "node:module";
import { basename, join, parse } from "node:path";
import { UsageError } from "../model/errors.ts";
import { errorCode } from "../model/values.ts";
import { isInstalled, wordFor } from "../project/files.ts";
import { nodeConditions } from "../project/node-options.ts";
import { isWithin, packageFolder, packageNameOf } from "./installed.ts";

type Resolve = (specifier: string, parent: string, job: unknown, isRequire: boolean) => Promise<string | string[]>;

/** The little of `@vercel/nft` that is used. It is the project's own, so its types aren't at hand. */
interface Nft {
  nodeFileTrace(files: string[], options: object): Promise<{ fileList: Set<string>; warnings: Set<Error> }>;
  resolve: Resolve;
}

const TYPESCRIPT = /\.([cm]?ts|tsx)$/;

/** Every file and link that these files need, themselves included. `folders` are those of their packages. */
export async function trace(entries: string[], folders: string[], root: string, warn: (text: string) => void) {
  const nft = findNft(root);
  const base = parse(root).root;
  const imported = new Set(entries);
  const workspaces = new Set<string>();
  const reach = (folder?: string) =>
    folder && !isInstalled(folder) && !isWithin(folder, root) && workspaces.add(folder);
  for (const folder of folders) reach(folder);

  const resolve: Resolve = async (specifier, parent, job, isRequire) => {
    const name = packageNameOf(specifier);
    if (name) reach(packageFolder(name, parent));
    // As in the loader, an import that leaves out its extension means what it would to `require`.
    const found = await nft.resolve(specifier, parent, job, isRequire).catch((error) => {
      if (isRequire) throw error;
      return nft.resolve(specifier, parent, job, true);
    });
    for (const file of [found].flat()) {
      imported.add(file);
      if (TYPESCRIPT.test(file) && !isInstalled(file))
        warn(`${wordFor(parent)} imports ${wordFor(file)}, which is left out: a package's imports are not compiled`);
    }
    return found;
  };

  /** The tracer takes any path that code spells out for a file that it reads. Only a package's own are believed. */
  function isCarried(path: string): boolean {
    if (basename(path).startsWith(".env")) return false;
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
    // Every Node that callfn runs on heeds `module-sync`, unless it is told not to.
    conditions: ["node", "node-addons", "module-sync", ...nodeConditions()],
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
  return [...fileList].map((path) => join(base, path)).sort();
}

/** The project's own, or failing that one beside callfn. */
function findNft(root: string): Nft {
  for (const from of [join(root, "callfn.js"), import.meta.filename]) {
    try {
      return createRequire(from)("@vercel/nft");
    } catch (error) {
      if (errorCode(error) !== "MODULE_NOT_FOUND") throw error;
    }
  }
  throw new UsageError(
    "--standalone needs the package @vercel/nft. Install it with:\n\n    npm install -D @vercel/nft",
  );
}
