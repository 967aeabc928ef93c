import { readFileSync } from "node:fs";
import { type Module, shapesOf, type Target } from "../model/catalog.ts";
import { loosely } from "../model/names.ts";
import { containsKind, type Field, isScalar, looksToSetup, withoutNull } from "../model/shape.ts";
import { built, type SetupWords } from "./built.ts";

const codeOf = (path: string) => readFileSync(path, "utf8").replace(/^\s*(\/\/.*|\/\*[\s\S]*?\*\/)/gm, "");

/** The names that the text plainly exports, for advice. It may export more. */
export function plainExports(path: string): string[] {
  const declared = /\bexport\s+(?:const\s|let\s|(?:async\s+)?function[\s*])[\s*]*([\p{L}\p{N}_$]+)/gu;
  return [...codeOf(path).matchAll(declared)].map(([, name]) => name as string);
}

/** Whether a module seems to have a parameter with the name of one of the setup file's exports. */
export function namesProvider({ kind, path }: Module, setup: string): boolean {
  if (built || kind !== "file") return false;
  const parameters = new Set([...codeOf(path).matchAll(/[(,{]\s*([\p{L}\p{N}_$]+)\??:/gu)].map(([, name]) => name));
  return plainExports(setup).some((name) => parameters.has(name));
}

export function setupWords(path: string): SetupWords {
  const text = codeOf(path);
  if (/\b(setup|around|unwrap)\b|\bexport\s*\*|\bexports\s*=\s*[^{\s]|\.\.\.\s*require\b/.test(text)) return "always";
  return [...new Set(text.match(/[\p{L}\p{N}_$]+/gu))];
}

/**
 * Tells from the setup file's text whether it could matter, to a function or with none to any call. Its types reach far
 * into the application and its packages, and a call that needs nothing of it mustn't pay for watching them.
 */
export function mayMatter(path: string, target?: Target): boolean {
  const words = built?.setup?.words ?? setupWords(path);
  if (words === "always" || !target) return words === "always";
  // A build's types were read with the setup file.
  if (target.asksConstruct || containsKind(shapesOf(target.signatures), "supplied")) return true;
  const names = new Set(words);
  const alike = new Set([...names].map(loosely));
  // An optional one that is nearly named gets a warning.
  const isNamed = ({ name, shape, optional }: Field) =>
    (optional ? alike.has(loosely(name)) : names.has(name)) && !isScalar(shape);
  const fieldsOf = (field: Field) => {
    const shape = withoutNull(field.shape);
    return shape.kind === "object" ? shape.fields : [];
  };
  const parameters = target.signatures.flatMap((signature) => signature.parameters);
  return (
    target.constructors !== undefined ||
    shapesOf(target.signatures).some(looksToSetup) ||
    [...parameters, ...parameters.flatMap(fieldsOf)].some(isNamed)
  );
}
