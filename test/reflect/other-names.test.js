import { expect, test } from "vitest";
import { reflected } from "../support/types.js";

const UP = "export function up() {}";

test.each([
  ["export default function up() {} export { up };", { up: ["default"], default: ["up"] }],
  [`${UP} export function down() {} export default up;`, { up: ["default"], default: ["up"], down: undefined }],
  ["export const up = () => {}; export default up as () => void;", { up: ["default"], default: ["up"] }],
  [`${UP} export default { up, go: up } satisfies object;`, { up: ["default.up", "default.go"], "default.go": ["up"] }],
  [`${UP} const all: { up(): void } = { up }; export default all;`, { up: ["default.up"], "default.up": ["up"] }],
  ["export class Job { run() {} } export default Job;", { "Job.run": ["default.run"], "default.run": ["Job.run"] }],
  ["export const db = { up() {} }; export default { db };", { "db.up": ["default.db.up"], "default.db.up": ["db.up"] }],
  ['export { default, default as up } from "./other.js";', { up: ["default"], default: ["up"] }],
  [`${UP} export { up as down }; export default up;`, { up: ["default"], down: ["default"] }],
  [`${UP} export default { up() {} };`, { up: undefined, "default.up": undefined }],
  [
    "class Job { run() {} } export const a = new Job(); export default new Job();",
    { "a.run": undefined, "default.run": undefined },
  ],
])("%s", (source, expected) => {
  const { lookup } = reflected(source, { files: { "other.ts": "export default () => {};" } });
  const found = Object.keys(expected).map((name) => [name, lookup(name).target.otherNames]);
  expect(Object.fromEntries(found)).toStrictEqual(expected);
});

test.each(["module.exports = up; module.exports.up = up;", "exports.default = up; exports.up = up;"])("%s", (code) => {
  const { lookup } = reflected(`function up() {}\n${code}`, { name: "m.cjs" });
  expect([lookup("up").target.otherNames, lookup("default").target.otherNames]).toEqual([["default"], ["up"]]);
});
