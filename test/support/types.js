import { join } from "node:path";
import { afterAll } from "vitest";
import { createBinder } from "../../src/bind/binder.ts";
import { Refusal } from "../../src/bind/given.ts";
import { describeProblem } from "../../src/output/errors/problems.ts";
import { moduleAt } from "../../src/project/module.ts";
import { openChecker } from "../../src/reflect/checker.ts";
import { makeFolder } from "./folder.js";

const checkers = [];

afterAll(() => {
  for (const checker of checkers) checker.close();
});

/** A module as the real checker reads it, in this process. */
export function reflected(source, { name = "m.ts", files = {} } = {}) {
  const folder = makeFolder({ "package.json": { type: "module" }, [name]: source, ...files });
  const module = moduleAt(join(folder, name), name, "file", {});
  const checker = openChecker([module]);
  checkers.push(checker);
  const ask = (question, ...args) => checker.answer(question, args).value;
  const lookup = (path, reach = {}) => ask("lookup", 0, path, reach);
  const binder = (path, words = [], settings = {}) => createBinder(module, lookup(path).target, words, settings);
  return { module, ask, lookup, binder, bind: (path, ...words) => outcomeOf(binder(path, words).bind()) };
}

/** A call's arguments, or the sentences that refuse it. */
export const outcomeOf = (call) =>
  call instanceof Refusal ? call.problems.map(describeProblem).join("\n") : call.args;

export const signatureOf = (...parameters) => ({
  parameters: parameters.map((parameter) => ({ optional: false, rest: false, ...parameter })),
  returns: "void",
  returnsNothing: true,
  description: "",
  examples: [],
});

/** A binder for a function with these parameters, where no checker is needed. */
export function binderFor(parameters, words = [], settings = {}) {
  const target = { name: "f", kind: "function", steps: [], signatures: [signatureOf(...parameters)] };
  return createBinder({ word: "m.ts", kind: "file", path: "/m.ts", format: "module" }, target, words, settings);
}
