import { expect, test } from "vitest";
import {
  refuseBatchOptions,
  refuseBuildOptions,
  refuseCombinations,
  refuseRecordOptions,
} from "../../src/cli/parse/combinations.ts";
import { parseOptions } from "../../src/cli/parse/parse-options.ts";

const CHECKS = {
  "any command": () => {},
  "a single call": refuseBatchOptions,
  "a batch": (options) => refuseCombinations(options, false, true),
  "a build": refuseBuildOptions,
  "a record": refuseRecordOptions,
};
const check = (kind, words) => CHECKS[kind](parseOptions(words.split(" ")));

test.each([
  ["any command", "--timeout 5", "with its unit"],
  ["any command", "--rate 10", "10/s"],
  ["any command", "--shard 0/2", "from 1"],
  ["any command", "--json --format csv", "cannot be used with"],
  ["a single call", "--max-failures 2", "--max-failures is for many calls"],
  ["a single call", "--rate 1/s", "--rate is for many calls"],
  ["a batch", "--each ids --shard 1/2", "needs --key"],
  ["a batch", "--queue q", "--queue is for the rows of one function"],
  ["a build", "--build out --check", "can't be used with --check"],
  ["a build", "--build out --keep-going", "can't be used with --keep-going"],
  ["a record", "--status", "needs --journal <file> or --queue <name>"],
])("for %s, %s is refused", (kind, words, message) => {
  expect(() => check(kind, words)).toThrow(message);
});

test("the attempts of a single call may have a rate", () => {
  expect(() => check("a single call", "--retry 1 --rate 1/s")).not.toThrow();
});
