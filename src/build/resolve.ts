import { isBuiltin } from "node:module";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { moduleResolve } from "import-meta-resolve";
import { type Configs, isPathOrUrl } from "../load/hooks/configs.ts";
import { type RequireHooks, tsxForRequire } from "../load/hooks/tsx.ts";
import { commonJs } from "../model/node-internals.ts";
import { quietly } from "../model/values.ts";
import { foldersAbove, isInstalled, packageNameAt, packageNameOf, pathFrom } from "../project/files.ts";
import { nodeConditions } from "../project/node-options.ts";
import { packageFolder } from "./installed.ts";

/** What an import leads to: a file to carry, or something that stays outside and the name that Node finds it by. */
type Meaning =
  | { kind: "builtin"; specifier: string }
  | { kind: "file"; file: string }
  | { kind: "package"; file: string; specifier: string };

export const isTypeScript = (file: string): boolean => /\.([cm]?ts|[jt]sx)$/.test(file);

/** The nearest folder above a file that is installed as a package, or whose package.json has a name. */
export const packageOf = (file: string): string | undefined =>
  [...foldersAbove(file)].find(
    (folder) => /[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^@\\/]+$/.test(folder) || packageNameAt(folder),
  );

/** The name of the package that an import leads to. That of an alias or a `#` import shows in its file's path. */
export const packageMeant = (specifier: string, file: string): string | undefined =>
  packageNameOf(specifier) ?? packageNameOf(file.replaceAll("\\", "/").replace(/.*\/node_modules\//, ""));

/** The file that Node finds with no hooks: for `import`, unless other conditions are given. */
export function foundByNode(specifier: string, importer: string, conditions = ["import", "module-sync"]) {
  try {
    const all = new Set(["node", "node-addons", ...conditions, ...nodeConditions()]);
    return fileURLToPath(moduleResolve(specifier, pathToFileURL(importer), all));
  } catch {
    return undefined;
  }
}

/** Resolves as the loader does: by the tsconfig's aliases, and then through tsx. */
export function createResolver() {
  const tsx = tsxForRequire({
    resolve: commonJs._resolveFilename,
    load: commonJs._extensions[".js"] as RequireHooks["load"],
  });

  function find(name: string, importer: string, how: "import" | "require"): string | undefined {
    const imported = how === "import" && !isPathOrUrl(name) ? foundByNode(name, importer) : undefined;
    const paths = [...foldersAbove(importer)].map((folder) => join(folder, "node_modules"));
    const parent = Object.assign(new commonJs(importer), { filename: importer, paths });
    return quietly(() => imported ?? tsx().resolve(name.startsWith("file:") ? fileURLToPath(name) : name, parent));
  }

  return (specifier: string, importer: string, how: "import" | "require", configs: Configs): Meaning | undefined => {
    for (const name of configs.meaningsOf(specifier, importer).names) {
      if (isBuiltin(name) || /^(node|data):/.test(name)) return { kind: "builtin", specifier: name };
      const file = find(name, importer, how);
      if (file === undefined) continue;
      const isByName = !isPathOrUrl(name);
      // ESM can import JSON with no attribute only once it is compiled.
      const needsCompiling = isTypeScript(file) || (how === "import" && file.endsWith(".json"));
      const isOwn = (!isByName && !isInstalled(file)) || packageOf(file) === packageOf(importer);
      if (needsCompiling || isOwn) return { kind: "file", file };
      const isPlain = isByName && (how === "require" || foundByNode(name, importer) === file);
      return { kind: "package", file, specifier: isPlain ? name : spelledOut(name, file, importer) };
    }
    return undefined;
  };
}

/** The package's name and the file's whole path in it, where tsx had added an extension or followed an alias. */
function spelledOut(specifier: string, file: string, importer: string): string {
  const name = packageMeant(specifier, file);
  const folder = name && packageFolder(name, importer);
  const path = folder && `${name}/${pathFrom(folder, file)}`;
  if (path && foundByNode(path, importer) === file) return path;
  return packageNameOf(specifier) ? specifier : (name ?? specifier);
}
