import { Chalk, type ChalkInstance } from "chalk";
import { safe } from "../text.ts";
import { wantsColour } from "./streams.ts";

/** Styles that do nothing where the stream takes no colour. */
export const stylesFor = (fd: 1 | 2): ChalkInstance => new Chalk({ level: wantsColour(fd) ? 1 : 0 });

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(:)?|-?\d[\d.e+-]*|true|false|null/g;

export function colourJson(json: string): string {
  const { cyan, green, yellow, dim } = stylesFor(1);
  return safe(json).replace(TOKEN, (token, colon) => {
    if (colon) return `${cyan(token.slice(0, -1))}:`;
    return token.startsWith('"') ? green(token) : token === "null" ? dim(token) : yellow(token);
  });
}
