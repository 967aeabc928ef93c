import { expect, test } from "vitest";
import { printed, project } from "../support/shell.js";

const aliased = { compilerOptions: { paths: { "@/*": ["./*"] } } };
const workspace = {
  "site/tsconfig.json": aliased,
  "site/id.ts": "export type Id = number;",
  "site/m.ts": 'export { kind } from "../core/kind";',
  "core/jsconfig.json": aliased,
  "core/id.ts": "export type Id = string;",
  "core/kind.ts": 'import type { Id } from "@/id";\nexport const kind = (id: Id) => typeof id;',
};

test("an argument is read by the type that its own package means, also after an edit", async () => {
  const { sh, write } = project(workspace);
  expect(await sh("callfn site/m.ts kind 1")).toEqual(printed("string"));
  write({ "core/id.ts": "export type Id = number;" });
  expect(await sh("callfn site/m.ts kind 1")).toEqual(printed("number"));
});

test("another package's broken tsconfig is named", async () => {
  const { sh } = project({ ...workspace, "core/jsconfig.json": "{ nope" });
  const stderr = expect.stringContaining("core/jsconfig.json is not valid JSON");
  expect(await sh("callfn site/m.ts kind 1")).toEqual({ stdout: "", stderr, status: 3 });
});
