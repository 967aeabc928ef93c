import { hash } from "node:crypto";
import { OWN_FOLDER } from "../model/version.ts";

/** The functions that esbuild writes at the top of each CommonJS file that has exports. They use each other, so it is all or none. */
const HELPERS = /(?<=^(?:(?!var __).*\n){0,3})(?:var __\w+ = .*\n(?:[ })].*\n)*)+(?=var stdin_exports = \{\};\n)/;

/**
 * Moves those to a file that all who have the same ones share, since compiling them anew for each slows a large
 * application's start by a tenth. No line moves, so the source map holds. `keep` gives the file's specifier.
 */
export function withSharedHelpers(code: string, keep: (place: string, text: string) => string): string {
  return code.replace(HELPERS, (helpers, start: number) => {
    if (/\brequire\b/.test(helpers)) return helpers;
    const names = `{ ${helpers.match(/(?<=^var )\w+/gm)?.join(", ")} }`;
    const strict = code.slice(0, start).includes('"use strict"') ? '"use strict";\n' : "";
    const text = `${strict}${helpers}module.exports = ${names};\n`;
    const specifier = keep(`${OWN_FOLDER}/helpers/${hash("sha256", text).slice(0, 16)}.cjs`, text);
    return `var ${names} = require(${JSON.stringify(specifier)});${helpers.replace(/.+/g, "")}`;
  });
}
