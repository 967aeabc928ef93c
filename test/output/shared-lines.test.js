import { expect, test } from "vitest";
import { createSharedBuffer, SharedLines } from "../../src/output/streams/shared-lines.ts";

test("results gather as UTF-8, short or long", () => {
  const texts = ["1\n", "aé\n", "a😀b\n", "€\n", "\x7f\x80\n", `${"long ".repeat(9)}é\n`];
  const buffer = createSharedBuffer();
  const lines = new SharedLines(buffer);
  for (const text of texts) expect(lines.append(text)).toBe(true);
  expect(Buffer.from(buffer).toString()).toContain(`${texts.join("")}\0`);
});
