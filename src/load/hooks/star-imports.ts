/** `import * as name`, as esbuild and TypeScript compile it. esbuild begins the names of other imports with `import_`. */
const STAR_IMPORT = /(?<=\b(?:var|const) )(?!import_)([\w$]+)( ?= ?)(__toESM|__importStar)(?=\(require\("[^"]*"\)\))/g;

/**
 * Without `esModuleInterop`, tsc gives `import * as name` just what `require` gives, which may be a function. Both of
 * callfn's compilers wrap that in an object. The edit moves no column, so the source map holds.
 */
export function withPlainStarImports(code: string): string {
  return code.replace(STAR_IMPORT, (whole, name: string, equals: string, helper: string) =>
    readsDefault(code, name) ? whole : name + equals + " ".repeat(helper.length),
  );
}

/** Only the wrapper has a `default`, so code that may read it keeps the wrapper. */
function readsDefault(code: string, name: string): boolean {
  const own = `(?<![\\w$])${name.replaceAll("$", "\\$")}`;
  return new RegExp(
    `${own}(\\??\\.default\\b|(\\?\\.)?\\[["']default)|\\bdefault\\b[^{}]*\\} ?= ?${own}(?![\\w$])`,
  ).test(code);
}
