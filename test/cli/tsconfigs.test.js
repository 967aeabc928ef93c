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

test("each of several packages keeps its own aliases, however a type is reached", async () => {
  const { sh } = project({
    ...workspace,
    "site/m.ts": `export { kinds } from "../core/kind";
      export type { Id as Third } from "../third/passed";`,
    "site/back.ts": 'export type { Id } from "@/id";\nexport type { Id as Far } from "../fourth/passed";',
    "core/open.ts": "export interface Open {}",
    "core/kind.ts": `import type { Far, Id } from "../site/back";
      import type { Third } from "../site/m";
      import type { Open } from "@/open";
      declare module "@/open" { interface Open { id: import("@/id").Id } }
      export const kinds = (site: Id, third: Third, far: Far, open: Open) =>
        [site, third, far, open.id].map((one) => typeof one).join();`,
    "third/tsconfig.json": aliased,
    "third/id.ts": "export type Id = boolean;",
    "third/passed.ts": 'import ids = require("@/id");\nexport type Id = ids.Id;',
    "fourth/tsconfig.json": aliased,
    "fourth/id.ts": "export type Id = bigint;",
    "fourth/passed.ts": 'export type { Id } from "@/id";',
  });
  expect(await sh("callfn site/m.ts kinds 1 1 1 --open.id 1")).toEqual(printed("number,boolean,bigint,string"));
});

test("a package of many files is read beside a folder that has aliases of its own", async () => {
  const names = Array.from({ length: 2000 }, (_, n) => `${"icon".repeat(40)}/${n}`);
  const { sh } = project({
    ...Object.fromEntries(names.map((name) => [`node_modules/icons/${name}.d.ts`, `import "../${name}-base";`])),
    "node_modules/icons/index.d.ts": names.map((name) => `import "./${name}";`).join("\n"),
    "tsconfig.json": { compilerOptions: { rootDirs: [".", "generated"] } },
    "m.ts": 'import type {} from "icons";\nexport { kind } from "./core/kind";',
    ...workspace,
  });
  expect(await sh("callfn --check m.ts kind 1")).toEqual(printed("kind('1')"));
});

test("a flag for a type that can't be resolved names the import", async () => {
  const { sh } = project({
    "tsconfig.json": { extends: "./generated/tsconfig.json" },
    "m.ts": 'import type { User } from "$lib/user";\nexport const add = (user: User) => user;',
  });
  const stderr = expect.stringMatching(/^error: the type of <user> .*"\$lib\/user" is missing.*\nerror: unknown flag/);
  expect(await sh("callfn m.ts add --email a")).toEqual({ stdout: "", stderr, status: 2 });
});
