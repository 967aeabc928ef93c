import { expect, test } from "vitest";
import { printed } from "../support/shell.js";
import { app } from "./support.js";

const { sh, expectTwice } = app("trpc");
const create = "callfn --json callfn.setup.ts api.posts.create";

test("a procedure takes its input as typed flags", async () => {
  await expectTwice(`AS_USER=ann ${create} --title 007 --stars 5`, printed('{"title":"007","stars":5,"author":"ann"}'));
});

test.each([
  [`AS_USER=ann ${create} --title Hello --stars many`, "input.stars expects a number", 2],
  [`AS_USER=ann ${create} --title Hi`, "too_small", 1],
  [`${create} --title Hello`, "UNAUTHORIZED", 1],
])("its types, validator and middleware each refuse: %s", async (line, message, status) => {
  expect(await sh(line)).toMatchObject({ stdout: "", stderr: expect.stringContaining(message), status });
});
