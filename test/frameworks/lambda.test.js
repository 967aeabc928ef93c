import { expect, test } from "vitest";
import { printed } from "../support/shell.js";
import { app } from "./support.js";

const { sh, expectTwice } = app("lambda");

test("a handler gets the fields that it reads, and a context", async () => {
  const line = "callfn --partial --json src/orders.ts handler --pathParameters.id 007";
  await expectTwice(line, printed('{"statusCode":200,"body":"order 007 from local"}'));
});

test("an async handler whose type also has a callback ends with its result", async () => {
  const event = '{"Records":[{"messageId":"a","body":"x"},{"messageId":"b","body":""}]}';
  const seen = await sh(`callfn --partial --json src/orders.ts consume '${event}'`);
  expect(seen).toEqual(printed('{"batchItemFailures":[{"itemIdentifier":"b"}]}'));
});

test("without --partial, the error names it", async () => {
  const seen = await sh("callfn src/orders.ts handler --pathParameters.id 007");
  expect(seen).toMatchObject({ stderr: expect.stringContaining("--partial"), status: 2 });
});
