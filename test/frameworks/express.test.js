import { afterAll, beforeAll, expect, test } from "vitest";
import { printed } from "../support/shell.js";
import { sql, startPostgres } from "./servers.js";
import { app } from "./support.js";

const { sh } = app("express");
let server;
const callfn = (words) => sh(`DATABASE_URL=${server.url} callfn ${words}`);

beforeAll(async () => {
  server = await startPostgres();
  await sql(server.url, "create table users as select 7 as id, 'Ann' as name");
});
afterAll(() => server?.stop());

test("a function finds its connection open, and the process ends", async () => {
  expect(await callfn("--json src/users.ts findUser 7")).toEqual(printed('{"id":7,"name":"Ann"}'));
});

test("a handler answers through res, and an error status fails the call", async () => {
  expect(await callfn("--partial src/routes.ts showUser --params.id 7")).toEqual(printed('{"id":7,"name":"Ann"}'));
  expect(await callfn("--partial src/routes.ts showUser --params.id 8")).toMatchObject({
    stdout: '{"error":"no such user"}\n',
    status: 1,
  });
});

test("a database that is down is a failure to load", async () => {
  await server.kill();
  const seen = await callfn("src/users.ts findUser 7");
  await server.restart();
  expect(seen).toMatchObject({ stdout: "", stderr: expect.stringContaining("ECONNREFUSED"), status: 3 });
});
