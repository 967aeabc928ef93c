import { join, relative } from "node:path";
import type { Store } from "../cache/store.ts";
import { createConfigs } from "../load/hooks/configs.ts";
import { formatsOf } from "../load/hooks/formats.ts";
import { chooseVite } from "../load/vite/project.ts";
import type { LoadPlan, Module } from "../model/catalog.ts";
import { LoadError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import { warn } from "../output/errors/warnings.ts";
import { type Manifest, SETUP_TYPES, typesFile, wordFor } from "../project/built.ts";
import { formatOf } from "../project/files.ts";
import { type Catalog, openCatalog } from "../reflect/catalog.ts";
import { storedAnswers } from "../reflect/stored/answers.ts";
import { packSetup, packTypes } from "../reflect/stored/pack.ts";
import type { Chosen } from "./choose.ts";
import type { Tree } from "./tree.ts";
import { uncallableTasks } from "./uncallable.ts";

/** Adds each module's code and types. Both come from the catalog that a call of that module would have. */
export function addModules(tree: Tree, chosen: Chosen, options: Options, store: Store) {
  const { root, setup, preloads } = chosen;
  const modules: Manifest["modules"] = {};
  let aliases: Manifest["aliases"] = {};

  function add(module: Module, catalog: Catalog, loading: Catalog): void {
    const plan = loading.ask("plan").value;
    refuseVite(loading.modules, plan, options);
    const { asModules, isModule } = formatsOf(setup, plan);
    const compiling = { configs: createConfigs(loading), asModules };
    const switched: Record<string, string> = {};

    /** Carries a module that the loader will be asked for, and gives it as the build has it. */
    function carried(one: Module): Module {
      const { kind, word, path, isSetup } = one;
      if (kind === "builtin") return one;
      if (kind === "package" && !tree.hasSource(path))
        return { kind, word, path: word, format: one.format, importer: tree.usePackage(word, path) };
      const format = isModule(one) ? "module" : "commonjs";
      const compiled = tree.addCode(path, format, compiling);
      if (format !== formatOf(path)) switched[tree.placeOf(path)] = compiled;
      return { kind: "file", word, path: tree.placeOf(path), format, isSetup };
    }

    const everything = catalog.ask("everything").value;
    for (const one of [module, ...preloads, ...(setup ? [setup] : [])]) carried(one);
    const { text, firstNames } = packTypes(everything, carried);
    const place = tree.placeOf(module.path);
    tree.put(typesFile(place), { text });
    modules[place] = { names: firstNames, switched };

    const setupFile = setup && { ...catalog.ask("setup").value, module: setup };
    const setupTypes = setupFile && packSetup(setupFile, carried);
    const answers = storedAnswers([module], () => text);
    for (const warning of uncallableTasks(module, answers, setupFile)) warn(warning);
    if (module !== chosen.modules.at(-1)) return;

    if (setupTypes) tree.put(SETUP_TYPES, { text: setupTypes });
    for (const asset of chosen.assets) tree.addAsset(asset, compiling);
    const paths = Object.entries(compiling.configs.configOf(join(root, "callfn.js")).options.paths ?? {});
    aliases = Object.fromEntries(paths.map(([key, targets]) => [key, targets.map((target) => relative(root, target))]));
  }

  for (const module of chosen.modules) {
    const catalog = openCatalog([module], store, setup);
    const files = preloads.filter(({ kind }) => kind === "file");
    const loading = files.length > 0 ? openCatalog([module, ...files], store, setup) : catalog;
    try {
      add(module, catalog, loading);
    } finally {
      catalog.close();
      loading.close();
    }
  }
  return { modules, aliases };
}

function refuseVite(modules: Module[], plan: LoadPlan, options: Options): void {
  if (!chooseVite(modules, plan, options)) return;
  const [need] = plan.viteNeeds;
  const why = need
    ? `${wordFor(need.file)} ${need.kind === "meta" ? "uses" : "imports"} ${need.text}. Move the function to a module that doesn't reach that, or build the other modules by name`
    : 'the setting "callfn.vite" asks for it. Add --no-vite if the modules load without';
  throw new LoadError(`${modules[0]?.word} needs Vite, which a build can't run: ${why}`);
}
