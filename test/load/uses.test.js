import { expect, test } from "vitest";
import { isPlainCommonJs, usesOf } from "../../src/load/hooks/uses.ts";

test.each([
  ["exports.a = require('a'); module.exports.imported = 1", true],
  ["// export the names\n/** @import { A } from 'a'\n * import('a')\n */\nexports.a = 1", true],
  ["const a = 1; export { a }", false],
  ["/* licence */export default 1", false],
  ["/*!\n * licence\n */import a from 'a'", false],
  ["// a comment\rimport\n * as a from 'a'", false],
  ["exports.a = () => import('a')", false],
  ["exports.a = import.meta.url", false],
])("%j runs as it is: %s", (code, isPlain) => {
  expect(isPlainCommonJs(code, "/a.js")).toBe(isPlain);
  expect(isPlainCommonJs(code, "/a.ts")).toBe(false);
});

test.each([
  ["/** @type {import('a').A} */\nlet a", undefined],
  ["/**\n * import('a')\n */", undefined],
  ["/* licence */ import('a')", ["import"]],
  ["/*!\n * licence\n */import('a')", ["import"]],
])("%j must be ready for %j", (code, uses) => {
  expect(usesOf(code, "/a.js")).toEqual(uses);
});
