import { expect, test } from "vitest";
import { usageLines } from "../../src/cli/help/usage.ts";
import { parseOptions } from "../../src/cli/parse/parse-options.ts";
import { reflected } from "../support/types.js";

const { module, lookup, bind } = reflected(`
  export function camel(envFile?: string) {}
  export function snake(options: { env_file_if_exists?: string }) {}
  export function dashed(options: { "env-file"?: string }) {}
  export function longer(envFilePath?: string) {}
`);

test.each([
  ["camel", "--envFile", "a"],
  ["snake", "--env_file_if_exists", { env_file_if_exists: "a" }],
  ["dashed", "--options.env-file", { "env-file": "a" }],
  ["longer", "--env-file-path", "a"],
])("help for %s shows %s, which Node leaves alone", (name, flag, value) => {
  expect(usageLines(module, lookup(name).target)[0]).toContain(`[${flag} `);
  expect(bind(name, flag, "a")).toEqual([value]);
});

test.each(["--env-file", "--env-file=.env", "--env-file-if-exists"])("%s as an option suggests --dotenv", (word) => {
  expect(() => parseOptions([word])).toThrow("--dotenv <file>");
});
