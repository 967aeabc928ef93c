import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { moduleAt } from "../../src/project/module.ts";
import { openChecker } from "../../src/reflect/checker.ts";
import { makeFolder } from "../support/folder.js";

const PLAIN = "export function f(code) {}\n";
const MAP = "//# sourceMappingURL=f.js.map\n";
const CASES = [
  ["mapped.js", PLAIN + MAP, true],
  ["dist/plain.js", PLAIN, true],
  ["tsc.cjs", 'Object.defineProperty(exports, "__esModule", { value: true });\nexports.f = f;\nfunction f(a) {}', true],
  ["described.js", `/** @param code a postcode */\n${PLAIN}${MAP}`, true],
  ["plain.js", PLAIN, undefined],
  ["declared.js", PLAIN + MAP, undefined],
  ["documented.js", `/** @param {string} code */\n${PLAIN}${MAP}`, undefined],
  ["arrow.js", `/** @param {string} code */\nexport const f = (code) => {};\n${MAP}`, undefined],
  ["value.js", `export const f = 1;\n${MAP}`, undefined],
  ["source.ts", PLAIN + MAP, undefined],
];
const folder = makeFolder({
  "package.json": { type: "module" },
  "tsconfig.json": { compilerOptions: { outDir: "dist" } },
  "declared.d.ts": "export function f(code: string): void;",
  ...Object.fromEntries(CASES),
});
const checker = openChecker(CASES.map(([name]) => moduleAt(join(folder, name), name, "file", {})));
afterAll(() => checker.close());

test.each(CASES.map(([name, , is], index) => [name, is, index]))("%s has lost its types: %s", (_, is, index) => {
  expect(checker.answer("lookup", [index, "f", {}]).value.target.isBareOutput).toBe(is);
});
