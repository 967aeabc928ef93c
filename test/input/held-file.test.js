import { appendFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { openFile } from "../../src/input/file.ts";
import { originOf } from "../../src/input/parser.ts";
import { readRows } from "../../src/input/reader.ts";
import { makeFolder } from "../support/folder.js";

const rowsOf = (count, mark) => Array.from({ length: count }, (_, n) => `${mark}${100_000 + n}`);
const textOf = (rows) => `${rows.join("\n")}\n`;

describe.each([
  ["a small file", 3000, (text) => text],
  ["a large file", 30_000, (text) => text],
  ["gzip", 30_000, (text) => gzipSync(text, { level: 0 })],
])("%s", (_name, count, pack) => {
  const rows = rowsOf(count, "a");
  const write = (path, some) => writeFileSync(path, pack(textOf(some)));

  /** Reads it twice, as a batch does, and changes it between the readings or early in the second. */
  async function run(change, when) {
    const path = join(makeFolder(), "rows");
    write(path, rows);
    const file = openFile(path);
    const read = () => readRows(file.chunks(), { format: "lines", origin: originOf("rows", {}) });
    for await (const _ of read());
    if (when === "between") change(path);
    const seen = [];
    try {
      for await (const entries of read()) {
        if (when === "during" && seen.length === 0 && entries.length > 0) change(path);
        seen.push(...entries.map(({ value }) => value.text));
      }
      return { seen };
    } catch (error) {
      return { seen, message: error.message };
    }
  }

  describe.each(["between", "during"])("%s the readings", (when) => {
    test.each([
      ["the same size", rowsOf(count, "b")],
      ["a row in front", ["7", ...rows]],
      ["fewer rows", rows.slice(0, 10)],
    ])("overwritten with %s stops, and gives no other row", async (_how, others) => {
      const { seen, message } = await run((path) => write(path, others), when);
      expect(message).toContain("changed");
      expect(seen).toEqual(rows.slice(0, seen.length));
    });

    test.each([
      ["appended to", (path) => appendFileSync(path, pack("more\n"))],
      ["saved again as it was", (path) => write(path, rows)],
      ["replaced by a rename", (path) => [write(`${path}.new`, ["b"]), renameSync(`${path}.new`, path)]],
    ])("%s gives the rows that it had", async (_how, change) => {
      expect(await run(change, when)).toEqual({ seen: rows });
    });
  });
});

test("a longer file that takes its place before the first reading is not cut off within a row", async () => {
  const path = join(makeFolder({ rows: "1\n2\n" }), "rows");
  const file = openFile(path);
  writeFileSync(path, "123456\n");
  await expect(file.chunks().next()).rejects.toThrow("changed");
});
