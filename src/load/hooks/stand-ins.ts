import { readFileSync } from "node:fs";
import { join } from "node:path";

/* What only a bundler gives a meaning to. */

/** These packages only mark a module for a bundler, and outside one the first throws. */
export const isMarker = (specifier: string): boolean => specifier === "server-only" || specifier === "client-only";

export const EMPTY_MODULE = join(import.meta.dirname, "empty.cjs");

const STYLESHEET = /\.(css|scss|sass|less|styl|stylus|pcss)$/i;
export const ASSET = /\.(a?png|jpe?g|gif|svg|ico|webp|avif|bmp|tiff?|woff2?|eot|[ot]tf)$/i;

export const hasStandIn = (path: string): boolean => STYLESHEET.test(path) || ASSET.test(path);

/** A stylesheet is empty, a CSS module gives each key as its own name, and an image or a font is its path. */
export function standInFor(path: string, format: "module" | "commonjs", pathCode = JSON.stringify(path)): string {
  const start = format === "module" ? "export default" : "module.exports =";
  if (ASSET.test(path)) return `${start} ${pathCode};`;
  if (!/\.module\.\w+$/.test(path)) return `${start} {};`;
  // Named imports need the names beforehand.
  const classes = new Set(readFileSync(path, "utf8").match(/(?<=[.#])[a-z_][\w-]*/gi));
  const names = [...classes]
    .filter((name) => name !== "default" && name !== "then")
    .map((name) => JSON.stringify(name));
  const get =
    "(own, key) => typeof key !== 'string' || /^(__esModule|then|toJSON)$/.test(key) || key in own ? own[key] : key";
  const named = names.map((name, index) => `const _${index} = ${name}; export { _${index} as ${name} };`);
  const whole = `${start} new Proxy({ ${names.map((name) => `${name}: ${name}`).join(", ")} }, { get: ${get} });`;
  return [whole, ...(format === "module" ? named : [])].join("\n");
}
