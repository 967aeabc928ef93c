import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { UsageError } from "../../src/model/errors.ts";
import { HEADER, readJournal } from "../../src/record/journal/format.ts";
import { seeded } from "../support/arbitraries.js";
import { makeFolder, writeFiles } from "../support/folder.js";

const folder = makeFolder();
const entry = (digit) => `{"call":"${digit.repeat(32)}","repeat":1}\n`;

function read(content) {
  writeFiles(folder, { journal: content });
  const fd = openSync(join(folder, "journal"));
  const calls = [];
  try {
    return { ...readJournal(fd, "j", (call) => calls.push(call[0])), calls };
  } finally {
    closeSync(fd);
  }
}

test("cut at any byte after its start, a journal keeps its whole lines and can be added to", () => {
  const whole = HEADER + entry("a") + entry("b");
  for (let cut = '{"format":"c'.length; cut <= whole.length; cut++) {
    const { length, needs, calls } = read(whole.slice(0, cut));
    expect(calls).toHaveLength(Math.max(0, whole.slice(0, cut).split("}").length - 2));
    expect(read(whole.slice(0, length) + needs + entry("c")).calls).toEqual([...calls, "c"]);
  }
});

test("journals that were joined, or saved on Windows, read whole", () => {
  expect(read(`\ufeff${(HEADER + entry("a") + HEADER + entry("b")).replaceAll("\n", "\r\n")}`).calls).toEqual([
    "a",
    "b",
  ]);
});

test.each([
  ["id,name\n1,a\n", "not a callfn journal"],
  ["notes with no line end", "not a callfn journal"],
  [entry("a"), "not a callfn journal"],
  [`${HEADER}oops\n${entry("a")}`, "damaged at line 2"],
  ['{"format":"callfn-journal","version":3}\n', "needs a newer callfn"],
])("%j is refused", (content, message) => {
  expect(() => read(content)).toThrow(message);
});

test("any bytes are a journal or a clear error", () => {
  const piece = fc.oneof(
    fc.constantFrom(HEADER, entry("a"), "\n", "{}", "null").map(Buffer.from),
    fc.uint8Array({ maxLength: 4 }),
  );
  const property = fc.property(fc.array(piece, { maxLength: 5 }), (pieces) => {
    const bytes = Buffer.concat(pieces);
    try {
      return read(bytes).length <= bytes.length;
    } catch (error) {
      return error instanceof UsageError;
    }
  });
  fc.assert(property, seeded());
});
