import { readFileSync, realpathSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { relative, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { moduleResolve } from "import-meta-resolve";
import { isStringLiteral } from "typescript/ast";
import { type Checker, SymbolFlags, type Symbol as TsSymbol, type Type } from "typescript/sync";
import { type ClassRef, GLOBALS, type Module, type Step } from "../../model/catalog.ts";
import { formatOf, tsconfigOf } from "../../project/files.ts";
import { isProjectSource } from "../compiler/compiler.ts";
import { type Session, sourceOf } from "../compiler/session.ts";
import { resolved } from "../exports/members.ts";
import { planLoad, projectFiles } from "../loading/load-plan.ts";

/** `mongoose.Types.ObjectId` is two namespaces deep. */
const DEEPEST_NAMESPACE = 2;

const found = new WeakMap<Session, Map<TsSymbol, ClassRef | undefined>>();

/** Where loaded code can get a class, given its own type or its instances'. None if nothing exports it. */
export function classRefOf(session: Session, type: Type): ClassRef | undefined {
  const symbol = type.getSymbol();
  if (!symbol || !(symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface))) return undefined;
  const known = found.get(session) ?? new Map<TsSymbol, ClassRef | undefined>();
  found.set(session, known);
  if (!known.has(symbol)) {
    const name = symbol.name === "default" ? session.checker.typeToString(type) : symbol.name;
    const place = inOwnFile(session, symbol) ?? asGlobal(session, symbol) ?? throughImport(session, symbol, name);
    known.set(symbol, place && { name, module: place.module, steps: place.keys.map(stepOf) });
  }
  return known.get(symbol);
}

const stepOf = (key: string): Step => ({ kind: "member", key });

type Found = { module: Module; keys: string[] } | undefined;

function inOwnFile(session: Session, symbol: TsSymbol): Found {
  const declaration = symbol.valueDeclaration;
  if (!declaration || !isProjectSource(declaration.path)) return undefined;
  const file = declaration.resolve()?.getSourceFile().fileName;
  const owner = file && session.checker.getSymbolOfSourceFile(file);
  const keys = owner ? keysWithin(session.checker, owner, symbol, DEEPEST_NAMESPACE) : undefined;
  if (!file || !keys) return undefined;
  const path = realpathSync.native(file);
  const entry = session.modules[0] as Module;
  const module = session.modules.find((one) => one.path === path) ?? {
    word: relative(resolve(entry.path, ".."), path),
    kind: "file",
    path,
    format: formatOf(path),
    tsconfig: tsconfigOf(path, entry),
    hasGivenTsconfig: entry.hasGivenTsconfig,
  };
  return { module, keys };
}

function asGlobal({ checker }: Session, symbol: TsSymbol): Found {
  const keys = [symbol.name];
  let top = symbol;
  for (let parent = top.getParent(); parent && /^(?!_*global$)\w+$/.test(parent.name); parent = top.getParent()) {
    keys.unshift(parent.name);
    top = parent;
  }
  const global = checker.resolveName(top.name, SymbolFlags.Value, undefined);
  return global === checker.getMergedSymbol(top) ? { module: GLOBALS, keys } : undefined;
}

/** A package may have an entry for each format, and `instanceof` holds only for the one that the project gets. */
function throughImport(session: Session, symbol: TsSymbol, name: string): Found {
  if (symbol.valueDeclaration && isProjectSource(symbol.valueDeclaration.path)) return undefined;
  const { checker, modules } = session;
  for (const [index, module] of modules.entries()) {
    const owner = module.kind === "builtin" ? undefined : checker.getSymbolOfSourceFile(session.roots[index] as string);
    const keys = owner && keysWithin(checker, owner, symbol, DEEPEST_NAMESPACE);
    if (keys) return { module, keys };
  }
  // Fetching a syntax tree costs far more than a look at the text, so the files that name the class come first.
  const files = projectFiles(session).filter((file) => !file.endsWith(".json"));
  const naming = files.filter((file) => readFileSync(file, "utf8").includes(name));
  const seen = new Set<TsSymbol>();
  for (const file of new Set([...naming, ...files.slice(0, modules.length)])) {
    for (const specifier of sourceOf(session, file).imports) {
      const owner = isStringLiteral(specifier) ? checker.getSymbolAtLocation(specifier) : undefined;
      if (!owner || !isStringLiteral(specifier) || seen.has(owner)) continue;
      seen.add(owner);
      const types = owner.declarations[0];
      const keys = types && !isProjectSource(types.path) && keysWithin(checker, owner, symbol, DEEPEST_NAMESPACE);
      const module = keys && importedBy(session, file, specifier.text, types.resolve()?.getSourceFile().fileName);
      if (keys && module) return { module, keys };
    }
  }
  return undefined;
}

function importedBy(session: Session, file: string, word: string, types = ""): Module | undefined {
  if (isBuiltin(word)) return { word, kind: "builtin", path: `node:${word.replace(/^node:/, "")}`, format: "commonjs" };
  const format = formatOf(file) === "module" || planLoad(session).asModules.includes(file) ? "module" : "commonjs";
  const conditions = new Set(["node", "import", ...session.compiler.conditions]);
  try {
    const path =
      format === "module"
        ? fileURLToPath(moduleResolve(word, pathToFileURL(file), conditions))
        : createRequire(file).resolve(word);
    session.compiler.watch(path);
    return { word, kind: "package", path, format };
  } catch {
    // Node knows no alias, such as one for a generated client, whose code lies beside its types.
    const beside = types.replace(/\.d\.([cm]?)ts$/, ".$1js");
    return beside !== types && session.compiler.watch(beside)
      ? { word, kind: "package", path: resolve(beside), format }
      : undefined;
  }
}

/** The names that lead from a module or a namespace to a class. */
function keysWithin(checker: Checker, owner: TsSymbol, wanted: TsSymbol, depth: number): string[] | undefined {
  const isWanted = (symbol: TsSymbol) =>
    resolved(checker, symbol) === wanted ||
    ([wanted.name, "default", "export="].includes(symbol.name) &&
      checker
        .getTypeOfSymbol(symbol)
        .getConstructSignatures()
        .some((one) => one.getReturnType().getSymbol() === wanted));
  const whole = [...owner.getExports().values()].find(({ name }) => name === "export=");
  if (whole && isWanted(whole)) return ["default"];

  // As properties, the exports leave out those that are only types.
  const members = checker.getTypeOfSymbol(whole ?? owner).getProperties();
  const named = members.filter(({ name }) => name === wanted.name);
  const direct = [...named, ...members].find(isWanted);
  if (direct) return [direct.name];
  for (const member of depth > 0 ? members : []) {
    const inner = resolved(checker, member);
    const keys = inner.flags & SymbolFlags.ValueModule ? keysWithin(checker, inner, wanted, depth - 1) : undefined;
    if (keys) return [member.name, ...keys];
  }
  return undefined;
}
