import { test } from "vitest";
import { printed } from "../support/shell.js";
import { app } from "./support.js";

test.each(["commonjs", "module"])("entities that are found by glob have their metadata: %s", async (type) => {
  const { sh, expectTwice } = app("typeorm");
  await sh(`npm pkg set type=${type}`);
  const line = "callfn --json src/users.ts add ann 2024-03-01";
  await expectTwice(line, printed('{"id":1,"name":"ann","joined":"2024-03-01T00:00:00.000Z"}'));
});
