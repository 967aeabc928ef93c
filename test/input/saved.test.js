import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { numberFormat, shownAs, strictTimeText } from "../../src/input/workbook/numbers.ts";
import { keyReader } from "../../src/record/identity/key.ts";
import { readTwice } from "../support/rows.js";
import { project } from "../support/shell.js";
import { reflected } from "../support/types.js";
import { workbook } from "../support/workbook.js";

const said = vi.hoisted(() => new Set());
vi.mock("../../src/output/errors/warnings.ts", () => ({ warn: (message) => said.add(message), warnSkipped() {} }));
vi.mock("../../src/output/streams/streams.ts", async (original) => ({
  ...(await original()),
  writeErr: (text) => said.add(text),
}));

const { binder } = reflected(`
  export function cells(id: string, note?: string | null) {}
  export function amount(id: number, note: number | null) {}
  export function member(team: string, name: string, role?: string) {}
  export function row(cells: Record<string, string>) {}
  export function issue(id: string, labels: string[]) {}
  export function size(data: Buffer) {}
  export function nested(job: { owner: { id: string; name?: string; team?: string } }) {}
`);

function read(name, ...rest) {
  said.clear();
  return readTwice(binder(name), ...rest);
}
const heard = () => [...said].join("\n");
const saying = (text) => expect.stringContaining(text);
/** Rows of text, written briefly. */
const rows = (...texts) => texts.map((text) => text.split("|"));
const BYTES = [[Buffer.from("deadbeef", "hex")]];
const FORMULA = saying("a formula with no saved value");

// biome-ignore format: a table
test.each([
  ["openpyxl.xlsx", {}, "member", rows("red|ann|admin", "red|bo|admin", "blue|cy"), ""],
  ["xlsxwriter.xlsx", { sheet: "Levels" }, "member", rows("red|ann|admin", "red|bo", "blue|vacant", "green|cy|owner"), 'line 6: a cell is merged across columns. "name" gets'],
  ["xlsxwriter.xlsx", { sheet: "Totals" }, "cells", rows("A1|10", "A2|20"), "skipped line 4, which is the table's totals"],
  ["exceljs.xlsx", {}, "row", [[{ id: "A1", note: "10" }], [{ id: "A2", note: "20" }]], "totals"],
  ["xlsxwriter.xlsx", { sheet: "Formulas" }, "cells", [FORMULA, ...rows("b|110", "c|0"), FORMULA, FORMULA, ["f", "0"]], ""],
  ["xlsxwriter.xlsx", { sheet: "Formats" }, "cells", rows("02134-1234|a\nb", "(555) 123-4567|0.8"), "ignored XFD3"],
  ["xlsxwriter.xlsx", { sheet: "Formats" }, "amount", [saying("expects"), [5551234567, 0.1 + 0.7]], "ignored XFD3"],
  ["psql-unaligned.csv", {}, "cells", rows("7|x", "8|y"), "note: psql-unaligned.csv: skipped line 4, which is the count (2 rows)"],
  ["psql-aligned.txt", { inputFormat: "csv" }, "row", [[{ id: "7", note: "x" }], [{ id: "8", note: "y" }]], "the rule"],
  ["psql-one-column.csv", {}, "cells", rows("7"), "(1 row)"],
  ["psql-returns.csv", {}, "cells", rows("7|a\r\nb\rc"), ""],
  ["psql-bytes.csv", {}, "size", BYTES, ""],
  ["psql-bytes.tsv", { inputFormat: "copy" }, "size", BYTES, ""],
])("%s with %j, for %s", async (file, options, name, expected, message) => {
  const content = readFileSync(new URL(`../fixtures/saved/${file}`, import.meta.url));
  expect(await read(name, file, content, options)).toEqual(expected);
  expect(heard()).toEqual(message ? saying(message) : "");
});

// biome-ignore format: a table
test.each([
  ["cells", "f.csv", "id,note\n7,x\n(1 Zeile)\n\n", rows("7|x")],
  ["cells", "f.csv", 'id,note\n7,"x"\n(1 row)\nid,note\n8,y\n(1 row)', rows("7|x", "8|y")],
  ["cells", "f.csv", "id,note\n--,----\n7,x\n\n(1 rows affected)\n", rows("7|x")],
  ["cells", "f.csv", "id,note\n(1 row)\n7,x", rows("(1 row)", "7|x")],
  ["cells", "f.csv", "id\n7\n(5 rows)", rows("7", "(5 rows)")],
  ["cells", "f.csv", 'id\n7\n"(1 row)"', rows("7", "(1 row)")],
  ["cells", "f.csv", "id\n7\n(1 apple)", rows("7", "(1 apple)")],
  ["row", "f.csv", "id,note\n(0 rows)\n", []],

  ["cells", "f.csv", '="id",="note"\n="00123","=""a,""""b"""\n="1",=""', rows('00123|a,"b', "1")],
  ["cells", "f.csv", 'id\n="a"&"b"', rows('="a"&"b"')],
  ["amount", "f.csv", 'id,note\n="007",NULL', [[7, null]]],
  ["size", "f.tsv", "data\n\\\\xdeadbeef", BYTES],
  ["size", "f.csv", "data\n\\xdeadbee\n\\x", [[Buffer.from("\\xdeadbee")], [Buffer.alloc(0)]]],

  ["cells", "f.csv", 'id,note\n"a\r\nb","c\nd\r\n"\n2,"e\r\nf"', rows("a\r\nb|c\nd\r\n", "2|e\r\nf")],
  ["cells", "f.csv", 'id,note\r\n1,"a\r\nb"\r\n2,"c\r\nd"', rows("1|a\nb", "2|c\nd")],
  ["cells", "f.csv", 'id,note\n1,"a\r\nb"\r\n2,c\r\n', rows("1|a\nb", "2|c")],
  ["cells", "f.csv", 'id,note\n1,"a_x000D_\nb"', rows("1|a\nb")],

  ["cells", "f.tsv", "id\tnote\n1\ta\\\n\\\nb\n2\t\\N", [["1", "a\n\nb"], ["2", null]]],
  ["cells", "f.tsv", 'id\tnote\na\r\\\nb\t\\N\n2\tc\\\td\n3\t5" \\\nx', [["a\r\nb", null], ["2", "c\td"], ["3", '5" \nx']]],
  ["cells", "f.tsv", "id\tnote\n1\ta\\\\\n2\tD:\\\n3\t\\N\n4\tE:\\", [["1", "a\\"], ["2", "D:\\"], ["3", null], ["4", "E:\\"]]],
  ["cells", "f.tsv", 'id\tnote\n0\t\\N\n1\t"a\\\nb\\\nc"', [["0", null], ["1", "a\\\nb\\\nc"]]],
  ["cells", "f.tsv", "id\tnote\n1\tD:\\\n2", rows("1|D:\\", "2")],
  ["amount", "f.tsv", "id\tnote\tmore\n1\t\\N\ta\\\nb\nx\t2", [[1, null], saying("line 4")]],

  ["row", "f.csv", "name,note,note\nann,a,b\nbo,c,d", saying('line 1: the header has "note" more than once')],
  ["cells", "f.csv", "id,note,note\n1,a,b", saying('"note" more than once')],
  ["cells", "f.csv", "id,spare,spare\n1,a,b", rows("1")],
  ["issue", "f.csv", "id,labels,labels\n1,a,b", [["1", ["a", "b"]]]],
])("%s from %s: %j", async (name, file, content, expected) => {
  for (const size of [Infinity, 1, 5]) expect(await read(name, file, content, {}, size)).toEqual(expected);
});

test("a heading that comes twice is refused where an option uses it", async () => {
  const column = [{ name: "id", header: "ref" }];
  expect(await read("cells", "f.csv", "ref,ref\n1,2", { column })).toContain('"ref" more than once');
  const entry = { kind: "cells", header: ["ref", "ref"], cells: ["1", "2"], origin: { file: "f.csv" } };
  const call = { signature: { parameters: [] }, args: [] };
  expect(() => keyReader(["ref"]).ofArguments({}, call, entry)).toThrow(
    expect.objectContaining({ problems: [expect.objectContaining({ message: saying("more than once") })] }),
  );
});

test("a row's fields don't reach the next row through the command line's", async () => {
  const bound = binder("nested", ["--job.owner.team", "red"]);
  expect(await readTwice(bound, "f.csv", "id,name\n1,ann\n2,")).toEqual([
    [{ owner: { id: "1", name: "ann", team: "red" } }],
    [{ owner: { id: "2", team: "red" } }],
  ]);
});

test.each([
  ["id\n'+1555\n'=A1", {}, rows("'+1555", "'=A1"), `f.csv, line 2: '+1555 in "id" keeps its apostrophe`],
  ["id\n'tis", {}, rows("'tis"), ""],
  ["id,note\n1,NULL", {}, rows("1|NULL"), "add --null NULL"],
  ['id,note\nNULL,"NULL"', {}, rows("NULL|NULL"), ""],
  ["id,note\n1,NULL", { null: "" }, rows("1|NULL"), ""],
  ['id\tnote\n="1"\tNULL', { inputFormat: "copy" }, rows('="1"|NULL'), ""],
])("a cell in doubt is passed on: %j with %j", async (content, options, expected, message) => {
  expect(await read("cells", "f.csv", content, options)).toEqual(expected);
  expect([...said]).toEqual(message ? [saying(message)] : []);
});

describe("workbooks", () => {
  test.each([
    ["000\\-00\\-0000", "1234567", "001-23-4567"],
    ["00000-0000", "12345678901", "1234567-8901"],
    ["[<=9999999]###\\-####;\\(###\\)\\ ###\\-####", "5550100", "555-0100"],
    ['0#" "##" "##" "##" "##', "612345678", "06 12 34 56 78"],
    ["000\\.000\\.000\\-00", "1234567890", "012.345.678-90"],
    ['"INV-"0000', "42", "INV-0042"],
    ["[$-409]00000_ ;[Red]0", "42", "00042"],
    ["\\0#########", "612345678", "0612345678"],
    ["00000\\-0000", "-5", "-5"],
    ["00000\\-0000", "1.5", "1.5"],
    ["#,##0", "1234", "1234"],
    ["#\\ ###\\ ##0", "1234", "1234"],
    ['0" kg"', "12", "12"],
    ['"$"00', "5", "5"],
    ["0.00", "5", "5"],
    ["00%", "5", "5"],
    ["General", "0.30000000000000004", "0.3"],
    ["General", "-0.3333333333333333", "-0.333333333333333"],
    ["General", "1234567890123456", "1234567890123456"],
  ])("the format %s gives text %s as %s", (code, number, text) => {
    expect(shownAs(number, numberFormat(code))).toBe(text);
  });

  test.each([
    ["2024-12-25T12:29:59.99999979045242400", "date-time", "2024-12-25T12:30:00"],
    ["2024-12-25T12:30:00.12349Z", "date-time", "2024-12-25T12:30:00.123Z"],
    ["2024-12-31T23:59:59.9999999", "date", "2025-01-01"],
    ["17:59:59.9999999999968", "time", "18:00:00"],
    ["2024-12-25", "date", "2024-12-25"],
  ])("a strict workbook's %s", (written, kind, text) => expect(strictTimeText(written, { kind })).toBe(text));

  test.each(["a_x000D_\r\nb", "a_x000D_&#10;b", "a_x005F_x000D_\nb"])("%j has one break", async (text) => {
    expect(await read("cells", "f.xlsx", workbook({ Data: [["id"], [text]] }))).toEqual([["a\nb"]]);
  });

  test("a formula's 0 stands in a workbook that has been calculated", async () => {
    const book = workbook({ Data: [["id"], [{ xml: "<f>1-1</f><v>0</v>" }]] });
    expect(await read("cells", "f.xlsx", book)).toEqual([["0"]]);
  });

  test("an empty last cell is as any other, and a line of strays is no row", async () => {
    const book = workbook({ Data: [["team", "name"], ["red"], [undefined, undefined, "remark"]] });
    expect(await read("member", "f.xlsx", book)).toEqual([["red", ""]]);
  });

  test("a merged value reaches rows that are unpacked long after it", async () => {
    const names = Array.from({ length: 2000 }, (_, n) => `n${n}`);
    const data = [["team", "name"], ...names.map((name, n) => [n === 0 ? "red" : undefined, name])];
    const book = workbook({ Data: data }, { merged: ["A2:A2001"] });
    expect(await read("member", "f.xlsx", book)).toEqual(names.map((name) => ["red", name]));
  });
});

describe("the command", () => {
  const { sh } = project({
    "m.ts": "export const note = (id: number, note: string | null) => JSON.stringify([id, note]);",
    "dump.tsv": "id\tnote\n1\ta\\\nb\n2\t\\N\n",
    "twice.csv": "id,note,ref,ref\n1,a,b,c\n",
  });

  test("reads a dump again once its last row shows that it is one", async () => {
    expect(await sh("callfn --batch dump.tsv m.ts note")).toMatchObject({
      status: 0,
      stdout: '[1,"a\\nb"]\n[2,null]\n',
    });
  });

  test("stops before any call if the key's heading comes twice", async () => {
    expect(await sh("callfn --batch twice.csv --key ref --journal j m.ts note")).toMatchObject({
      status: 2,
      stdout: "",
      stderr: saying('"ref" more than once'),
    });
  });
});
