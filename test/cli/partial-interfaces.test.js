import { expect, test } from "vitest";
import { printed, project } from "../support/shell.js";

const { sh } = project({
  "m.ts": `interface Incoming { params: { id: string }; get(): void; on(): void; read(): void; pipe(): void }
    export class Db { constructor(readonly port: number) {} }
    export const show = (req: Incoming) => req.params.id;
    export const members = (req: Incoming) => Object.keys(req).sort().join();
    export const count = (db: Db) => db.port;`,
  "functions.ts": "export const next = () => () => {};\nexport const get = () => () => {};",
});

test("--partial is advised for an interface with methods, and then works", async () => {
  expect(await sh("callfn m.ts show || callfn --partial m.ts show --params.id 7")).toMatchObject({
    stdout: "7\n",
    stderr: expect.stringContaining("put --partial before the module"),
  });
});

test("it is not advised for a class, which it can't make", async () => {
  const { status, stderr } = await sh("callfn m.ts count");
  expect([status, stderr.includes("--partial")]).toEqual([2, false]);
});

test("a provider stands in for a method only by its name", async () => {
  expect(await sh("callfn --setup functions.ts --partial m.ts members --params.id 7")).toEqual(printed("get,params"));
});
