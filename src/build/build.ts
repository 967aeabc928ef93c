import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { JSON5_PARSER } from "../bind/json.ts";
import { storeFor } from "../cache/store.ts";
import { refuseBuildOptions } from "../cli/parse/combinations.ts";
import type { Command } from "../cli/parse/command.ts";
import { OWN_FOLDER } from "../model/version.ts";
import { writeErr } from "../output/streams/streams.ts";
import { count, safeLine } from "../output/text.ts";
import type { Manifest } from "../project/built.ts";
import { commitAt } from "../project/commit.ts";
import { modesIn } from "../project/env-files.ts";
import { formatOf, isFile, ownManifest, packageNameAt, pathFrom } from "../project/files.ts";
import { setupWords } from "../project/setup-text.ts";
import { chooseModules } from "./choose.ts";
import type { Contents } from "./contents.ts";
import { warnOfFilesLeft } from "./files-left.ts";
import { addModules } from "./modules.ts";
import { needsImportHooks, warnOfMissingPackages, workspacesOf } from "./packages.ts";
import { createTree } from "./tree.ts";
import { refuseOtherFolder, writeBuild } from "./write.ts";

/** `--build`. All is worked out before anything is written, so a build that fails leaves the folder as it was. */
export async function build({ module, name, words, options }: Command): Promise<void> {
  refuseBuildOptions(options);
  const folder = resolve(options.build as string);
  refuseOtherFolder(folder, options.build as string);
  const store = storeFor(options);
  const named = [module, name, ...words].filter((word) => word !== undefined);
  const chosen = await chooseModules(named, folder, options, store);
  const { root, setup } = chosen;

  const tree = await createTree(root);
  const { modules, aliases } = addModules(tree, chosen, options, store);
  warnOfFilesLeft(tree, root);
  const { contents, files, uses } = tree;
  const workspaces = options.standalone ? {} : workspacesOf(tree, root);
  const manifest: Manifest = {
    modules,
    files,
    links: Object.fromEntries(
      chosen.modules.flatMap(({ link, path }) => (link ? [[link, path].map(tree.placeOf)] : [])),
    ),
    tasks: chosen.tasks.map(tree.placeOf),
    setup: setup && { path: tree.placeOf(setup.path), words: setupWords(setup.path) },
    modes: [...modesIn(root), ...(options.env ? [options.env] : [])],
    commit: commitAt(root),
    within: packageAround(root),
    aliases,
    workspaces,
    needsImportHooks: tree.worksOutImports() || Object.keys(workspaces).length > 0 || needsImportHooks(uses),
  };
  for (const [place, content] of ownFiles(root, manifest)) tree.put(place, content);
  if (options.standalone) await (await import("./standalone.ts")).addPackages(contents, root, uses);
  else warnOfMissingPackages(uses, root, workspaces);

  writeBuild(folder, options.build as string, contents);
  const command = `node ${join(options.build as string, "callfn.js")} --list`;
  writeErr(`${safeLine(`built ${count(chosen.modules.length, "module")}. See what it can call with: ${command}`)}\n`);
}

function packageAround(root: string): Manifest["within"] {
  const folder = dirname(ownManifest(join(root, "callfn.js")) ?? join(root, "package.json"));
  if (folder === root) return undefined;
  return { name: packageNameAt(folder) ?? "", path: pathFrom(folder, root) };
}

/** The parts of callfn that serve only the compiler and tsx. */
const FOR_SOURCE = /^(checker|hooks|start)\.cjs$|-(build|lexer|shortcut|standalone)-[^.]+\.cjs$|^node_modules$/;

function ownFiles(root: string, manifest: Manifest): Contents {
  const own = readdirSync(import.meta.dirname).filter((name) => !FOR_SOURCE.test(name));
  const project = join(root, "package.json");
  const prelude =
    formatOf(join(root, "callfn.js")) === "module"
      ? 'import { createRequire } from "node:module";\nconst require = createRequire(import.meta.url);\n'
      : "";
  const launcher = `#!/usr/bin/env node\n${prelude}require("./${OWN_FOLDER}/main.cjs").main(process.argv.splice(2));\n`;
  const contents: Contents = new Map(
    own.map((name) => [`${OWN_FOLDER}/${name}`, { copyOf: join(import.meta.dirname, name) }]),
  );
  return contents
    .set("callfn.js", { text: launcher })
    .set("package.json", isFile(project) ? { copyOf: project } : { text: "{}\n" })
    .set(`${OWN_FOLDER}/${JSON5_PARSER.copy}`, { copyOf: createRequire(import.meta.url).resolve(JSON5_PARSER.name) })
    .set(`${OWN_FOLDER}/package.json`, { text: "{}\n" })
    .set(`${OWN_FOLDER}/build.json`, { text: JSON.stringify(manifest) });
}
