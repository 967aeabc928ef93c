import { dirname, join } from "node:path";
import { type Stamps, stampOf } from "../../cache/stamps.ts";
import type { LoadConfig, Module } from "../../model/catalog.ts";
import { foldersAbove, isInstalled, nearestTsconfig } from "../../project/files.ts";
import type { Catalog } from "../../reflect/catalog.ts";

/** The options under which one file is loaded. */
export interface FileConfig {
  tsconfig: string | undefined;
  options: LoadConfig;
  stamps: Stamps[];
}

export type Configs = ReturnType<typeof createConfigs>;

/** Each file goes by its own tsconfig, and by the entry's for what that doesn't say. */
export function createConfigs(catalog: Catalog) {
  const entry = catalog.modules[0] as Module;
  const answers = new Map<string, unknown>();
  const once = <Answer>(key: unknown[], ask: () => Answer): Answer => {
    const text = JSON.stringify(key);
    if (!answers.has(text)) answers.set(text, ask());
    return answers.get(text) as Answer;
  };

  function read(tsconfig: string | undefined, file: string): FileConfig {
    if (tsconfig === undefined) return { tsconfig, options: {}, stamps: [] };
    const { value, stamps } = once([tsconfig], () => catalog.ask("config", tsconfig));
    const options = value.referenced.find(({ files }) => files.includes(file))?.config ?? value.usual;
    return { tsconfig, options, stamps: [stamps] };
  }

  /** The nearest tsconfig, with stamps of the nearer places where there is none. */
  function nearest(file: string): { tsconfig: string | undefined; stamps: Stamps } {
    const tsconfig = nearestTsconfig(file);
    const stamps: Stamps = {};
    for (const folder of foldersAbove(file)) {
      for (const name of ["tsconfig.json", "jsconfig.json"]) stamps[join(folder, name)] = stampOf(join(folder, name));
      if (tsconfig !== undefined && folder === dirname(tsconfig)) break;
    }
    return { tsconfig, stamps };
  }

  function configOf(file: string): FileConfig {
    if (isInstalled(file)) return { tsconfig: undefined, options: {}, stamps: [] };
    const fallback = read(entry.tsconfig, entry.path);
    if (entry.hasGivenTsconfig) return fallback;
    const { tsconfig, stamps } = once(["nearest", dirname(file)], () => nearest(file));
    const own = read(tsconfig, file);
    return {
      tsconfig: tsconfig ?? entry.tsconfig,
      options: { ...fallback.options, ...own.options },
      stamps: [stamps, ...own.stamps, ...fallback.stamps],
    };
  }

  return {
    configOf,

    /** Whether the tsconfig's `paths` name this import, other than by a `*` that takes all. */
    hasAlias: (specifier: string, importer: string): boolean =>
      (matchKey(specifier, Object.keys(configOf(importer).options.paths ?? {}))?.key ?? "*") !== "*",

    /** What an import may mean, in the order to try: the file's own aliases, the name itself, the entry's aliases. */
    meaningsOf(specifier: string, importer: string): { names: string[]; stamps: Stamps[] } {
      if (isPathOrUrl(specifier) || isInstalled(importer)) return { names: [specifier], stamps: [] };
      const { options, stamps } = configOf(importer);
      const aliases = [options, read(entry.tsconfig, entry.path).options].map(({ paths }) =>
        targetsOf(specifier, paths),
      );
      return { names: [...new Set([...(aliases[0] ?? []), specifier, ...(aliases[1] ?? [])])], stamps };
    },

    /** esbuild knows no types, so it can't write decorator metadata. TypeScript compiles such a file again. */
    withMetadata(file: string, format: Module["format"], code: string): { code: string; stamps: Stamps[] } {
      const { tsconfig, options } = configOf(file);
      const isWanted = options.emitDecoratorMetadata && options.experimentalDecorators && /\.[cm]?tsx?$/.test(file);
      if (!isWanted || !code.includes("__decorateClass(")) return { code, stamps: [] };
      // A file that is loaded by a path that code works out seldom comes alone.
      const stamps: Stamps[] = [];
      for (const scope of ["imported", "project", undefined] as const) {
        const found = scope && once([tsconfig, scope], () => catalog.ask("decorated", tsconfig, scope));
        if (found) stamps.push(found.stamps);
        const files = found?.value ?? [file];
        if (!files.includes(file)) continue;
        const emitted = once([tsconfig, format, scope ?? file], () => catalog.ask("emit", tsconfig, format, files));
        return { code: emitted.value[file] ?? code, stamps: [...stamps, emitted.stamps] };
      }
      return { code, stamps: [] };
    },
  };
}

export const isPathOrUrl = (specifier: string): boolean =>
  /^(\.\.?($|[\\/])|[\\/]|[a-z]:[\\/]|[a-z][\w+.-]*:\/\/|(data|file|node):)/i.test(specifier);

/** What a key of a table with `*` patterns stands for: the exact key, else the pattern with the longest start. */
export function matchKey(name: string, keys: string[]): { key: string; star: string } | undefined {
  if (keys.includes(name)) return { key: name, star: "" };
  const matches = keys.flatMap((key) => {
    const [start = "", end] = key.split("*");
    const fits = end !== undefined && name.length >= key.length - 1 && name.startsWith(start) && name.endsWith(end);
    return fits ? [{ key, star: name.slice(start.length, name.length - end.length) }] : [];
  });
  return matches.sort((a, b) => b.key.indexOf("*") - a.key.indexOf("*"))[0];
}

export function targetsOf(specifier: string, paths: LoadConfig["paths"] = {}): string[] {
  const match = matchKey(specifier, Object.keys(paths));
  return match ? (paths[match.key] ?? []).map((target) => target.replace("*", () => match.star)) : [];
}
