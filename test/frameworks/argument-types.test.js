import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { printed } from "../support/shell.js";
import { app, INSTALLED } from "./support.js";

const refused = (reason) => ({ stdout: "", stderr: expect.stringContaining(reason), status: 2 });
const oneLine = (seen) => ({ ...seen, stdout: seen.stdout.replace(/\s+/g, " ").trim() });
const checked = (call) => ({ stdout: call, stderr: "", status: 0 });

describe("Kysely", () => {
  const { sh } = app("kysely");

  test.each([
    ["insert --zip 10115 --born 1990-05-01", checked("insert({ zip: '10115', born: 1990-05-01T00:00:00.000Z })")],
    [`insert '{"zip":"1"}'`, refused("missing person.born")],
    ["update 1 --zip 10115", checked("update(1, { zip: '10115' })")],
    [`update 1 '{"joined":"2024-03-01"}'`, refused('no field "joined"')],
    ["greet --zip 1 --born 1990-05-01 --nickname null --joined 2024-03-01", refused("missing person.id")],
  ])("%s", async (words, expected) =>
    expect(oneLine(await sh(`callfn --no-config --check src/people.ts ${words}`))).toEqual(expected),
  );
});

describe("Prisma", () => {
  const { sh } = app("prisma");
  beforeAll(async () => {
    const generated = await sh("PRISMA_SCHEMA_ENGINE_BINARY=/bin/true CHECKPOINT_DISABLE=1 prisma generate");
    expect(generated, generated.stderr).toMatchObject({ status: 0 });
  });

  test.each([
    [
      "customer.findMany --where.zip 10115 --where.orders.some.total.gt 5 --take 2",
      checked("db.customer.findMany({ where: { zip: '10115', orders: { some: { total: { gt: 5 } } } }, take: 2 })"),
    ],
    [`customer.findMany '{"where":{"zpi":"1"}}'`, refused('no field "zpi"')],
    [
      `customer.create --data.zip 10115 --data.born 1990-05-01 --data.extra '{"a":[1]}'`,
      checked("db.customer.create({ data: { zip: '10115', born: 1990-05-01T00:00:00.000Z, extra: { a: [ 1 ] } } })"),
    ],
    ["customer.create --data.born 1990-05-01", refused("zip")],
    [
      "order.create --data.total 5 --data.customer.connect.id 1",
      checked("db.order.create({ data: { total: 5, customer: { connect: { id: 1 } } } })"),
    ],
  ])("%s", async (words, expected) =>
    expect(oneLine(await sh(`callfn --no-config --check src/db.ts db.${words}`))).toEqual(expected),
  );
});

describe.each([
  ["Effect 3", "effect"],
  ["Effect 4", "effect-4"],
])("%s", (_, installed) => {
  const { cwd, sh } = app("effect");
  mkdirSync(join(cwd, "node_modules"), { recursive: true });
  symlinkSync(join(INSTALLED, installed), join(cwd, "node_modules/effect"));
  const call = (zip) =>
    sh(`callfn --no-config src/people.ts describe --id 7 --born 1990-05-01 --home.zip '${zip}' --text 5 -x 1`);

  test("a Schema.Class is constructed from its fields", async () =>
    expect(await call("007")).toEqual(printed("7,1990,true,007,Search,5,1")));
  test("what its constructor refuses is a usage error", async () =>
    expect(await call("")).toEqual(refused("Address can't be made")));
});
