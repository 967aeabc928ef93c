import { basename, extname, join, posix } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { init } from "es-module-lexer";
import type { Configs } from "../load/hooks/configs.ts";
import { fontCode, fontSource } from "../load/hooks/next-font.ts";
import { ASSET, hasStandIn, isMarker, standInFor } from "../load/hooks/stand-ins.ts";
import { platformNeed } from "../load/likely-cause.ts";
import type { Module } from "../model/catalog.ts";
import { LoadError } from "../model/errors.ts";
import { OWN_FOLDER } from "../model/version.ts";
import { warn } from "../output/errors/warnings.ts";
import { wordFor } from "../project/built.ts";
import {
  formatOf,
  isFile,
  nearestFile,
  ownManifest,
  packageNameAt,
  packageNameOf,
  pathFrom,
} from "../project/files.ts";
import { isSource } from "../project/module.ts";
import { filesAt, filesOfTemplate, isGlob } from "./beside.ts";
import { compile } from "./compile.ts";
import { type Contents, isSecret, type PackageUse } from "./contents.ts";
import { withSharedHelpers } from "./helpers.ts";
import { type Import, withImports } from "./imports.ts";
import { isWithin } from "./installed.ts";
import { createResolver, isTypeScript, packageOf } from "./resolve.ts";

export type Tree = Awaited<ReturnType<typeof createTree>>;

type Format = Module["format"];
type Importer = { file: string; place: string; format: Format };

/** How the files that one module reaches are compiled. */
interface Compiling {
  configs: Configs;
  asModules: string[];
}

const EXTENSION = { module: ".mjs", commonjs: ".cjs" };
const isTest = (file: string) => /[.-](test|spec)\.\w+$/.test(file);

/** The project's files as a build has them. Code is added with all that it imports. A file's place is its path in the build. */
export async function createTree(root: string) {
  await init();
  // If it is broken, that must be said before any import fails over it.
  packageNameAt(root);
  const meaningOf = createResolver();
  const contents: Contents = new Map();
  /** The place of each source, and of what it is compiled to. */
  const files: Record<string, string> = {};
  const compiledFrom = new Map<string, string>();
  const uses: PackageUse[] = [];
  /** For the folder of each package whose files are carried, the name and the file by which it was first imported. */
  const reachedBy = new Map<string, { name: string; from: string }>();
  const waiting: (() => void)[] = [];
  /** What code names beside itself, and which file does. */
  const named = new Map<string, { path: string; from: string }>();
  let worksOutImports = false;

  function placeOf(path: string): string {
    const slashed = (folder: string) => pathFrom(folder, path);
    if (isWithin(root, path) && !slashed(root).split("/").includes("node_modules")) return slashed(root);
    const owner = packageOf(path);
    const name = owner ? packageNameAt(owner) || basename(owner) : "_";
    return posix.join(OWN_FOLDER, "outside", name, slashed(owner ?? root).replaceAll("../", "_/"));
  }

  function put(place: string, content: NonNullable<ReturnType<Contents["get"]>>): string {
    if (contents.has(place) && !isDeepStrictEqual(contents.get(place), content))
      throw new LoadError(
        `two files would both be ${place} in the build. Rename one, or leave it out of "callfn.assets"`,
      );
    contents.set(place, content);
    return place;
  }

  function copy(file: string): string {
    if (isSecret(file)) throw new LoadError(`${wordFor(file)} is imported, but a build carries no .env file`);
    return put(placeOf(file), { copyOf: file });
  }

  /** Gives the place of the compiled file, which is written later, so that imports may go round in a circle. */
  function queue(file: string, format: Format, compiling: Compiling): string {
    const source = placeOf(file);
    const isUsual = format === formatOf(file) && isSource(file);
    const stem = isSource(file) ? source.replace(/\.\w+$/, "") : source;
    const place = stem + (isUsual && !/\.[cm][jt]s$/.test(file) ? ".js" : EXTENSION[format]);
    const earlier = compiledFrom.get(place) ?? file;
    if (earlier !== file)
      throw new LoadError(`${wordFor(earlier)} and ${wordFor(file)} would both be ${place} in the build. Rename one`);
    if (compiledFrom.has(place)) return place;
    compiledFrom.set(place, file);
    if (isSource(file) && (isUsual || !files[source])) files[source] = place;
    // One decides the file's format, and the other names its package in records.
    const [nearest, own] = [nearestFile("package.json", file), ownManifest(file)];
    if (nearest) copy(nearest);
    if (own && isWithin(root, own)) copy(own);
    waiting.push(() => {
      const { code, map } = compile(file, format, compiling.configs);
      const linked = withImports(code, {
        rewrite: (one) => rewrite(one, { file, place, format }, compiling),
        onComputed: (how, pattern) => addMatches(how, pattern, file, compiling),
        onPath: (path) => addBeside(path, file, compiling),
      });
      const keep = (shared: string, text: string) => wayBetween(place, put(shared, { text }));
      const text = format === "commonjs" ? withSharedHelpers(linked, keep) : linked;
      put(place, { text: `${text}//# sourceMappingURL=${encodeURI(basename(place))}.map\n` });
      put(`${place}.map`, { text: map });
    });
    return place;
  }

  /** The place of what Node should load for a file. */
  function carry(file: string, how: Import["how"], compiling: Compiling): string {
    const format = how === "import" ? "module" : "commonjs";
    if (isSource(file))
      return queue(file, how === "import" && compiling.asModules.includes(file) ? format : formatOf(file), compiling);
    if (!hasStandIn(file)) {
      const place = copy(file);
      return how === "import" && file.endsWith(".json") ? queue(file, format, compiling) : place;
    }
    if (ASSET.test(file)) copy(file);
    const ownPath = `${format === "module" ? "import.meta.filename" : "__filename"}.slice(0, -4)`;
    return put(placeOf(file) + EXTENSION[format], { text: standInFor(file, format, ownPath) });
  }

  function rewrite(one: Import, importer: Importer, compiling: Compiling): string {
    const { how, specifier } = one;
    const [, name = specifier, query = ""] = /^(.[^?]*)(.*)$/s.exec(specifier) ?? [];
    const wayTo = (place: string) => {
      const way = wayBetween(importer.place, place);
      return how === "import" ? way.replace(/[%#?]/g, encodeURIComponent) + query : way;
    };
    if (isMarker(name)) return wayTo(`${OWN_FOLDER}/empty.cjs`);
    const font = fontSource(name);
    if (font && !compiling.configs.hasAlias(name, importer.file)) {
      const format = how === "import" ? "module" : "commonjs";
      return wayTo(
        put(`${importer.place}.${font}-fonts${EXTENSION[format]}`, { text: fontCode(font, format, importer.file) }),
      );
    }
    const meaning = meaningOf(name, importer.file, how, compiling.configs);
    if (!meaning) return unresolved(one, importer.file);
    if (meaning.kind === "builtin") return meaning.specifier + query;
    if (meaning.kind === "package" && !hasStandIn(meaning.file)) {
      const { specifier, file } = meaning;
      uses.push({ importer: importer.place, specifier, file, from: importer.file, how });
      return meaning.specifier + query;
    }
    const [owner, ownName] = [packageOf(meaning.file), packageNameOf(name)];
    if (owner && ownName && owner !== packageOf(importer.file) && !reachedBy.has(owner))
      reachedBy.set(owner, { name: packageNameAt(owner) as string, from: importer.file });
    return wayTo(carry(meaning.file, how, compiling));
  }

  /** A template that names a folder brings its files along, as under a bundler. */
  function addMatches(how: Import["how"], pattern: string | undefined, importer: string, compiling: Compiling): void {
    worksOutImports ||= how === "import";
    const names = pattern ? compiling.configs.meaningsOf(pattern, importer).names : [];
    for (const file of names.flatMap((name) => filesOfTemplate(name, importer)))
      if (file.endsWith(".json")) copy(file);
      else if (isSource(file) && !isTest(file)) carry(file, how, compiling);
  }

  /** Code is carried. Other files may be private, so those are left to the setting. */
  function addBeside(path: string, from: string, compiling: Compiling): string | undefined {
    const found = filesAt(path, from).filter((file) => !isGlob(path) || (isWithin(root, file) && !isTest(file)));
    const code = found.filter((file) => isSource(file) && isFile(file));
    // Beside TypeScript, the JavaScript that a glob matches is some compiler's output.
    const sources = code.some(isTypeScript) ? code.filter(isTypeScript) : code;
    if (isGlob(path) && sources.some(isTypeScript) && !/js|\*$/.test(basename(path))) {
      warn(`${wordFor(from)} looks for ${path}, but a build has only JavaScript. Have that match .js too`);
      return undefined;
    }
    for (const file of found) if (!code.includes(file)) named.set(file, { path, from });
    const [place] = sources.map((file) => queue(file, formatOf(file), compiling));
    return place && !isGlob(path) ? extname(place) : undefined;
  }

  function addCode(file: string, format: Format, compiling: Compiling): string {
    const place = queue(file, format, compiling);
    while (waiting.length > 0) waiting.pop()?.();
    return place;
  }

  return {
    contents,
    files,
    uses,
    reachedBy,
    placeOf,
    put,
    addCode,
    named,
    compiledFrom,
    worksOutImports: () => worksOutImports,
    hasSource: (file: string) => isTypeScript(file) || placeOf(file) in files,
    addAsset(file: string, compiling: Compiling): void {
      if (isTypeScript(file) && isSource(file)) addCode(file, formatOf(file), compiling);
      else if (!isTypeScript(file) && !(placeOf(file) in files)) copy(file);
    },
    /** For a package that callfn itself is to load. Gives the place of a file that finds it. */
    usePackage(specifier: string, file: string): string {
      const use = uses.find((one) => one.file === file);
      if (!use) uses.push({ importer: "callfn.js", specifier, file, from: join(root, "callfn.js") });
      return use?.importer ?? "callfn.js";
    },
  };
}

function wayBetween(importer: string, place: string): string {
  const way = posix.relative(posix.dirname(importer), place);
  return way.startsWith("../") ? way : `./${way}`;
}

/** A package that is loaded on demand may well be optional. */
function unresolved({ specifier, isLazy, isGuarded }: Import, importer: string): string {
  const message = `${wordFor(importer)} imports ${specifier}, which can't be found`;
  if (!isGuarded && !(isLazy && packageNameOf(specifier)))
    throw new LoadError(`${message}. ${platformNeed(`"${specifier}"`) ?? "Mend the path, or install the package"}`);
  warn(`${message}, and is left as it is`);
  return specifier;
}
