import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { withSharedHelpers } from "../../src/build/helpers.ts";

const compiled = (source) => transformSync(source, { format: "cjs", platform: "node", keepNames: true }).code;

function run(code, require) {
  const module = { exports: {} };
  new Function("module", "require", code)(module, require);
  return module.exports;
}

test("files share their helpers, and keep their exports and their lines", () => {
  const kept = new Map();
  const keep = (place, text) => kept.set(place, text) && place;
  const require = (name) => (kept.has(name) ? run(kept.get(name)) : 7);
  for (const step of [1, 2]) {
    const before = compiled(`import n from "n"; export function next() { return n + ${step}; }`);
    const after = withSharedHelpers(before, keep);
    const lineOfNext = (code) => code.split("\n").indexOf("function next() {");
    expect(after).not.toContain("Object.defineProperty");
    expect(lineOfNext(after)).toBe(lineOfNext(before));
    expect(run(after, require).next()).toBe(7 + step);
  }
  expect(kept.size).toBe(1);
});

test("a file's own variables stay, whatever their names", () => {
  const code = compiled("var __count = 1; console.log(__count);");
  expect(withSharedHelpers(code, () => "shared")).toBe(code);
});
