import { expect, test } from "vitest";
import { printed } from "../support/shell.js";
import { app } from "./support.js";

const { sh, expectTwice } = app("nestjs");

test("a service comes from the started application, which is then closed", async () => {
  const line = "callfn --json src/users.service.ts UsersService.create --email ann@example.com";
  await expectTwice(line, printed('{"id":2,"email":"ann@example.com","role":"member"}'));
});

test("a DTO is an instance, so its validators apply", async () => {
  const seen = await sh("callfn src/users.service.ts UsersService.create --email ann");
  expect(seen).toMatchObject({ stdout: "", stderr: expect.stringContaining("isEmail"), status: 1 });
});

test("a request-scoped controller gets its request", async () => {
  const line = "TENANT=acme callfn src/users.controller.ts UsersController.invite --email bo@example.com";
  expect(await sh(line)).toEqual(printed("user 2 of acme"));
});
