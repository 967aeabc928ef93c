import { expect, test } from "vitest";
import { printed } from "../support/shell.js";
import { app } from "./support.js";

test.each(["commonjs", "module"])("two packages that map @/* each get their own code and types: %s", async (type) => {
  const { sh, expectTwice } = app("pnpm-workspace");
  const install = "pnpm install --offline --no-frozen-lockfile --store-dir ../store";
  expect(await sh(`${install} && pnpm -r exec npm pkg set type=${type}`)).toMatchObject({ status: 0 });
  await expectTwice("callfn packages/api/src/orders.ts bill 7 007", printed('api 7, billing "007"'));
  await expectTwice("pnpm --filter @shop/api exec callfn src/orders.ts bill 8 008", printed('api 8, billing "008"'));
});
