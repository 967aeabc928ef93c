import { Word } from "../given.ts";

/** The bounds that Postgres writes before a list that doesn't start at 1. */
const BOUNDS = /^(\[-?\d+:-?\d+\])+=/;
const TOKEN = /\s*([{},]|"(?:[^"\\]|\\.)*"|[^{},"]+)/gsy;
const DEEPEST = 6;

/** The elements of a list as a database writes it, `{a,"b c",NULL}`. Undefined for a word that is no such cell. */
export function inBraces({ text, from }: Word): unknown[] | undefined {
  if (from !== "cell" || !text.endsWith("}")) return undefined;
  const body = text.replace(BOUNDS, "");
  const tokens = Array.from(body.matchAll(TOKEN), ([, token]) => (token as string).trim());
  let next = 0;

  function list(depth: number): unknown[] | undefined {
    if (tokens[next++] !== "{" || depth > DEEPEST) return undefined;
    const elements: unknown[] = [];
    if (tokens[next] === "}") {
      next++;
      return elements;
    }
    do {
      const element = tokens[next] === "{" ? list(depth + 1) : elementOf(tokens[next++]);
      if (element === undefined) return undefined;
      elements.push(element);
    } while (tokens[next++] === ",");
    return tokens[next - 1] === "}" ? elements : undefined;
  }

  const elements = list(1);
  const isWhole = next === tokens.length && body.replace(TOKEN, "") === "";
  return isWhole ? elements : undefined;
}

function elementOf(token: string | undefined): unknown {
  if (!token || token === "," || token === "}") return undefined;
  if (token.startsWith('"')) return token.slice(1, -1).replace(/\\(.)/gs, "$1");
  if (token.toUpperCase() === "NULL") return null;
  return partOf(token, "cell");
}

/** An element of a list in one word. A cell's `t` and `f` keep their meaning, but its number marks don't. */
export const partOf = (text: string, from: Word["from"]): Word =>
  new Word(text, /^[tf]$/i.test(text) ? from : undefined);
