import { expect, test } from "vitest";
import { reflected } from "../support/types.js";

const { bind } = reflected(`
  interface Job { name: string; size?: number }
  export function one(job: Job) {}
  export function either(job: Job | { id: string }) {}
  export function many(jobs: Job[]) {}
  export function nested(plan: { job: Job }) {}
  export function modes(modes: ("low" | "high")[]) {}
  export function sum(numbers: number[]) {}
  export function add(n: number) {}
`);

test.each([
  ["one", ["{name:x}"], "job"],
  ["one", ["{size:1,name:Ada Lovelace}"], "job"],
  ["one", ["{name:2024-03-01}"], "job"],
  ["one", ["--job", "'{name:x}'"], "job"],
  ["one", ["{name:", "x}"], "job"],
  ["one", ["name:x", "size:1"], "job"],
  ["either", ["{id:x}"], "job"],
  ["many", ["[{name:x}]"], "jobs"],
  ["many", ["{name:x}"], "jobs"],
  ["nested", ["--plan.job", "{name:x}"], "plan.job"],
  ["modes", ["[low,high]"], "modes"],
  ["sum", ["'[1,2]'"], "numbers"],
])("%s %j gets a word about the shell", (name, words, flag) => {
  expect(bind(name, ...words)).toMatch(new RegExp(`The shell .* --${flag}:file <path>`));
});

test.each([
  ["one", '{"name":x}'],
  ["one", "{size:1,done:true"],
  ["one", "x"],
  ["one", "https://example.com"],
  ["sum", "[1,"],
  ["add", "a:1"],
])("%s %s is refused without blaming the shell", (name, word) => {
  expect(bind(name, word)).toContain("expects");
  expect(bind(name, word)).not.toContain("shell");
});
