import { readFileSync } from "node:fs";
import { join } from "node:path";

/* Next.js's compiler replaces each call of a font, and the files that `next/font` really leads to are empty. */

type Source = "google" | "local";

/** As text, since it runs among the script's modules. */
const FONT = `(family) => ({ variable } = {}) => ({
  className: family,
  style: { fontFamily: "'" + family.replaceAll("_", " ") + "'" },
  ...(variable && { variable: family + "_variable" }),
})`;

const REQUIRED: Record<Source, string> = {
  google: `module.exports = new Proxy({}, { get: (own, key) => /^[A-Z]/.test(String(key)) ? (${FONT})(key) : own[key] });`,
  local: `module.exports = (${FONT})("local"); module.exports.default = module.exports;`,
};

export const fontSource = (specifier: string) =>
  /^@?next\/font\/(google|local)$/.exec(specifier)?.[1] as Source | undefined;

/** The name under which `require` keeps the stand-in. There is no such file. */
export const fontPath = (source: Source): string => join(import.meta.dirname, `next-font-${source}.js`);

export const REQUIRED_FONTS = new Map(Object.entries(REQUIRED).map(([from, code]) => [fontPath(from as Source), code]));

/** Named imports need the names beforehand, so they are taken from the file that asks. */
export function fontCode(source: Source, format: "module" | "commonjs", importer: string): string {
  if (format === "commonjs") return REQUIRED[source];
  const lists = readFileSync(importer, "utf8").match(/\{[^{}]*\}\s*from\s*["']@?next\/font\/google/g) ?? [];
  const names = [...new Set(lists.join().match(/\b[A-Z]\w*/g))];
  const exports =
    source === "local"
      ? ['export default font("local");']
      : names.map((name) => `export const ${name} = font("${name}");`);
  return [`const font = ${FONT};`, ...exports].join("\n");
}

export const fontUrl = (source: Source, importer: string): string =>
  `data:text/javascript,${encodeURIComponent(fontCode(source, "module", importer))}`;
