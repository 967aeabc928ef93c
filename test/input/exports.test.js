import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { readArguments, readFileArguments } from "../../src/input/content.ts";
import { makeFolder } from "../support/folder.js";
import { readTwice } from "../support/rows.js";
import { outcomeOf, reflected } from "../support/types.js";
import { styled, workbook, workbookParts, zip } from "../support/workbook.js";

const warnings = vi.hoisted(() => new Set());
vi.mock("../../src/output/errors/warnings.ts", () => ({ warn: (message) => warnings.add(message), warnSkipped() {} }));
const warned = () => [...warnings].join("\n");

const { binder } = reflected(`
  export function member(id: number, active: boolean | null, tags: string[] | null, scores: (number | null)[] | null,
    nick: string | null, seen: Date | null, born?: Date) {}
  export function named(id: number, name: string) {}
  export function nick(nick: string | null) {}
  export function text(value: string) {}
  export function number(value: number) {}
  export function date(value: Date) {}
  export function any(value: unknown, n?: number) {}
  export function flags(value: boolean[]) {}
  export function tags(value: string[]) {}
  export function grid(value: number[][]) {}
  export function objects(value: { a: number }[]) {}
  export function refund(orderId: string, paid?: number) {}
  export function user(user: { id: number; name?: string }) {}
  export function users(users: { id: number; name: string | null }[]) {}
  export function ids(ids: number[]) {}
  export function streamed(ids: AsyncIterable<number>) {}
  export function bytes(value: Uint8Array) {}
`);

function read(name, ...rest) {
  warnings.clear();
  return readTwice(binder(name), ...rest);
}

const saying = (text) => expect.stringContaining(text);
const column = (...pairs) => ({
  column: pairs.map((pair) => ({ name: pair.split("=")[0], header: pair.split("=")[1] })),
});

describe("what Postgres writes", () => {
  const fixture = (name) => readFileSync(new URL(`../fixtures/postgres/${name}`, import.meta.url));
  const tags = ["a", "b c", 'q"x', "b\\s", "", "NULL"];
  const MEMBERS = [
    [
      1,
      true,
      tags,
      [1, null, 3],
      'tab\there\nline \\ "q"',
      new Date("2024-03-01T12:30:00.123Z"),
      new Date("1990-05-17"),
    ],
    [2, false, [], [], "", null],
    [3, null, null, null, null, new Date("2024-07-01")],
    [4, true, ["x"], [200, 100], "\\N", null],
    [5, true, ["x,y"], [7, 8], '"Al" Smith', null],
  ];
  test.each([
    ["members.csv", { null: "" }, Infinity],
    ["members.csv", { null: "" }, 1],
    ["members.tsv", {}, Infinity],
    ["members.tsv", {}, 1],
    ["members.tsv", { inputFormat: "copy" }, Infinity],
  ])("%s with %j, %d bytes at a time", async (name, options, size) => {
    expect(await read("member", name, fixture(name), options, size)).toEqual(MEMBERS);
    expect(await read("member", `${name}.GZ`, gzipSync(fixture(name)), options, size)).toEqual(MEMBERS);
  });

  test("a table of one column keeps its nulls and its empty texts", async () => {
    expect(await read("nick", "f.csv", fixture("nicks.csv"), { null: "" })).toEqual(MEMBERS.map((row) => [row[4]]));
  });
});

test.each([
  ["text", "f.csv", 'value\n"\\N"\n{a}\nt', {}, [["\\N"], ["{a}"], ["t"]]],
  ["text", "f.csv", "value\n\\N", {}, [saying("can't be null")]],
  ["nick", "f.csv", 'nick\nNULL\n"NULL"', { null: "NULL" }, [[null], ["NULL"]]],
  ["any", "f.csv", "value,n\n\\N,\\N", {}, [[null]]],
  ["flags", "f.csv", 'value\n"{t,f}"\nT', {}, [[[true, false]], [[true]]]],
  [
    "grid",
    "f.csv",
    'value\n"{{1,2},{3,4}}"\n"{{1,2}"',
    {},
    [
      [
        [
          [1, 2],
          [3, 4],
        ],
      ],
      saying("expects"),
    ],
  ],
  ["objects", "f.tsv", 'value\n{a: 1}\n{"{\\"a\\": 2}"}\n{}', {}, [[[{ a: 1 }]], [[{ a: 2 }]], [[]]]],
  ["named", "f.tsv", "id\tname\n1\tC:\\new", {}, [[1, "C:\\new"]]],
  [
    "named",
    "f.tsv",
    'id\tname\n1\t"Al"\n2\ta\\nb',
    { inputFormat: "copy" },
    [
      [1, '"Al"'],
      [2, "a\nb"],
    ],
  ],
  [
    "named",
    "f.tsv",
    'id\tname\n1\t"Al" Smith\n2\t"two\nlines"',
    {},
    [
      [1, '"Al" Smith'],
      [2, "two\nlines"],
    ],
  ],
  ["named", "f.tsv", 'id\tname\n1\t"open\n2\tplain\n\n3\tshut"', {}, saying("line 2: a quote here would make one row")],
  ["named", "f.tsv", 'id\tname\n1\t"open\n2\n3\t"Al" Smith', {}, saying("a quote here")],
  [
    "refund",
    "f.csv",
    "Order ID\n1.23457E+11\n1,2E+15\n1E+03",
    {},
    [saying("1.23457E+11"), saying("rounded"), ["1E+03"]],
  ],
  ["text", "f.csv", "Order ID\n1.23457E+11", column("value=order id"), [saying("rounded")]],
  ["named", "f.csv", "_id,id,name\nx,7,a", {}, [[7, "a"]]],
  ["named", "f.jsonl", '{"_id":{"$oid":"65"},"id":7,"name":"a"}', {}, [[7, "a"]]],
  ["user", "f.csv", "id,_id\n7,x", {}, [[{ id: 7 }]]],
  ["user", "f.csv", "user_id,name\n7,a", {}, saying("? If so, add --column user.id=user_id")],
  ["tags", "f.tsv", 'value\n{"q\\\\"x"}\n{"a": 1}', {}, [saying("--input-format copy"), [['{"a": 1}']]]],
  ["named", "f.csv", "user_id,name\n7,a", {}, saying("--column id=user_id")],
  ["user", "f.csv", "Member ID\n7", {}, saying('--column "user.id=Member ID"')],
  ["named", "f.csv", "Title\nid,User ID,name\n1,7,a", column("id=user_id"), [[7, "a"]]],
  ["named", "f.csv", "id,name\na,7", column("id=name", "name=id"), [[7, "a"]]],
  ["named", "f.csv", "id\n7", column("name=id"), [[7, "7"]]],
  ["user", "f.jsonl", '{"uid":7,"name":"a"}', column("id=uid"), [[{ id: 7, name: "a" }]]],
  ["user", "f.csv", "id,nick\n7,a", column("name=nik"), saying('no column "nik". Did you mean nick?')],
  ["user", "f.csv", "uid\n7", column("uid=id"), saying("Did you mean --column id=uid?")],
  ["text", "f.csv.gz", gzipSync("value\na\n").subarray(0, -3), {}, saying("damaged or cut short")],
  ["text", "f.csv.gz", gzipSync(`value\n${"a".repeat(17 * 2 ** 20)}`), {}, saying("limit of 16 MiB")],
])("%#: %s from %s", async (name, file, content, options, expected) => {
  expect(await read(name, file, content, options)).toEqual(expected);
});

test.each([
  ["f.csv", "id,name\n1,a\nid,name\n2,b", "skipped line 3"],
  ["f.csv", "id,name\n1,1.23457E+11", 'rounded the long numbers in "name"'],
  ["f.xlsx", workbook({ Cover: [["Report"]], Data: [["id", "name"]] }), 'For "Data", add --sheet'],
  ["f.tsv", "id\tname\n1\ta\\nb", "--input-format copy"],
])("warning %#, for %s", async (file, content, warning) => {
  await read("named", file, content);
  expect(warned()).toContain(warning);
});

describe("code pages", () => {
  const table = (hex) => Buffer.concat([Buffer.from("value\n"), Buffer.from(hex, "hex")]);
  test.each([
    ["cp1251", "cce0f0e8ff", "Мария"],
    ["WIN1251", "c7eeff", "Зоя"],
    ["koi8-r", "e9d7c1ce", "Иван"],
    ["windows-1253", "cddfeaeff2", "Νίκος"],
    ["windows-1250", "5761b3ea7361", "Wałęsa"],
    ["shift_jis", "8e529363", "山田"],
    ["gbk", "d5c5ceb0", "张伟"],
    ["macintosh", "52656e8e65", "Renée"],
  ])("%s is refused until it is named", async (encoding, hex, text) => {
    expect(await read("text", "f.csv", table(hex))).toContain("--encoding");
    expect(await read("text", "f.csv", table(hex), { encoding }, 1)).toEqual([[text]]);
  });

  test.each(["Conceição", "ÄÖÜ äöüß", "Þórður þá", "«\xa0à\xa0»", "jäääär", "5 m³h, 2×½", "¿Qué? £5", "Ærø Å"])(
    "%s is plausible as Windows-1252",
    async (text) => expect(await read("text", "f.csv", Buffer.from(`value\n${text}`, "latin1"))).toEqual([[text]]),
  );

  test("a name settles what would be refused, a mark beats it, and an unknown one gets a guess", async () => {
    expect(await read("text", "f.csv", table("cce0f0e880"), { encoding: "latin1" })).toEqual([["Ìàðè€"]]);
    expect(await read("text", "f.csv", "\ufeffvalue\nЯ", { encoding: "cp1251" })).toEqual([["Я"]]);
    expect(await read("text", "f.csv", "", { encoding: "windos-1251" })).toContain("Did you mean windows-1251?");
  });
});

describe("workbooks", () => {
  const holding = (cell, settings) => workbook({ Data: [["Title"], [], ["value"], [cell]] }, settings);
  const inline = (xml) => ({ attributes: 't="inlineStr"', xml: `<is>${xml}</is>` });
  test.each([
    ["date", styled(45651, "dd/mm/yyyy"), [new Date("2024-12-25")]],
    ["date", styled(45651.520833333, "yyyy\\-mm\\-dd hh:mm"), [new Date(2024, 11, 25, 12, 30)]],
    ["text", styled(59, "dd/mm/yyyy"), ["1900-02-28"]],
    ["text", styled(0.75, "h:mm"), ["18:00:00"]],
    ["text", styled(1.5, "[h]:mm"), ["36:00:00"]],
    ["text", styled(501, "00000"), ["00501"]],
    ["number", styled(1.5, "0.0 &quot;days&quot;"), [1.5]],
    ["text", { xml: "<v>1.23456789012E+11</v>" }, ["123456789012"]],
    ["text", { xml: "<v>1.1000000000000001</v>" }, ["1.1"]],
    ["text", 1.5e21, ["1500000000000000000000"]],
    ["text", 1e-7, ["0.0000001"]],
    ["number", 1e24, [1e24]],
    ["number", "1.234,5", [1234.5]],
    ["any", "123", ["123"]],
    ["any", 123, [123]],
    ["any", true, [true]],
    ["text", inline("<r><t>a &amp; </t></r><r><t>&#128512;_x000D_\nb</t></r><rPh><t>guide</t></rPh>"), ["a & 😀\nb"]],
    ["number", { xml: "<f>1+2</f><v>3</v>" }, [3]],
    ["text", { attributes: 't="str"', xml: "<f>A1</f><v>Title</v>" }, ["Title"]],
    [
      "text",
      { attributes: 't="e"', xml: "<f>NA()</f><v>#N/A</v>" },
      saying("line 4: the cell for value holds the error #N/A"),
    ],
    ["number", { xml: "<f>1+2</f><v></v>" }, saying("no saved value")],
  ])("%s from %j", async (name, cell, expected) => {
    expect(await read(name, "f.xlsx", holding(cell))).toEqual([expected]);
  });

  test.each(["1", "true"])("dates from 1904, marked with %s", async (mark) => {
    const book = holding(styled(44189, "dd/mm/yyyy"), { properties: `date1904="${mark}"` });
    expect(await read("date", "stdin", book, {}, 1)).toEqual([[new Date("2024-12-25")]]);
  });

  test("an id of more than 15 digits has been rounded", async () => {
    const book = workbook({ Data: [["orderId"], [123456789012345], [1234567890123450]] });
    expect(await read("refund", "f.xlsx", book)).toEqual([["123456789012345"], saying("rounded")]);
  });

  test("the first sheet that is not hidden, or the one that is named", async () => {
    const book = workbook({ Old: [["value"], [1]], March: [["value"], [2]] }, { hidden: ["Old"] });
    expect(await read("number", "f.xlsx", book)).toEqual([[2]]);
    expect(await read("number", "f.xlsx", book, { sheet: "old" })).toEqual([[1]]);
    expect(await read("number", "f.xlsx", book, { sheet: "Marc" })).toContain(
      '"March"? It has "Old" (hidden) and "March"',
    );
  });

  const parts = workbookParts({ Data: [["value"], [1]] });
  const withSheet = (text, size) => zip({ ...parts, "xl/sheet0.xml": { text, size } });
  test.each([
    ["cut short", zip(parts).subarray(0, -30), "damaged"],
    ["with broken XML", withSheet("<worksheet><sheetData>"), "damaged"],
    ["larger than it claims", withSheet(parts["xl/sheet0.xml"], 10), "damaged"],
    ["too large", withSheet("<a/>", 2 ** 30), "limit of 256 MiB"],
    ["another archive", zip({ "a.csv": "value\n1" }), "no .xlsx workbook"],
    ["text", "value\n1", "no .xlsx workbook"],
  ])("%s", async (_, content, message) => expect(await read("number", "f.xlsx", content)).toContain(message));

  test("no changed byte gives another value", async () => {
    const book = zip(parts);
    for (let at = 0; at < book.length; at += 23) {
      const result = await read("number", "f.xlsx", Buffer.from(book.with(at, book[at] ^ 4)));
      if (typeof result !== "string") expect(result).toEqual([[1]]);
    }
  });
});

describe(":file and --args", () => {
  function pathOf(file, content) {
    return join(makeFolder({ [file]: Buffer.from(content) }), file);
  }
  const USERS = [
    { id: 1, name: "a\nb" },
    { id: 2, name: null },
  ];
  const book = workbook({
    Data: [
      ["uid", "name"],
      [1, "a\nb"],
      [2, "\\N"],
    ],
  });
  test.each([
    ["users", "users", "f.xlsx", book, column("id=uid"), [USERS]],
    ["users", "users", "f.tsv.gz", gzipSync("id\tname\n1\ta\\nb\n2\t\\N"), {}, [USERS]],
    ["users", "users", "f.json", '[{"uid":2,"name":null}]', column("id=uid"), [[USERS[1]]]],
    ["user", "user", "f.json", '{"uid":2}', column("id=uid"), [{ id: 2 }]],
    ["ids", "ids", "f.csv", "user_id,name\n7,a", {}, saying("--column ids=user_id")],
    ["ids", "ids", "f.xlsx", book, column("ids=uid"), [[1, 2]]],
    ["ids", "ids", "f.csv", "_id,id\nx,7", {}, [[7]]],
    ["text", "value", "f.gz", gzipSync(Buffer.from([0xdf])), { encoding: "cp1251" }, ["Я"]],
    ["bytes", "value", "f.gz", gzipSync("a"), {}, [new Uint8Array(gzipSync("a"))]],
    ["streamed", "ids", "f.gz", gzipSync("1\n2\n").subarray(0, -2), {}, saying("damaged")],
    ["streamed", "ids", "f.xlsx", book.subarray(0, -2), {}, saying("damaged")],
  ])("%s --%s:file %s", async (name, flag, file, content, options, expected) => {
    const { files, bind } = binder(name, [`--${flag}:file`, pathOf(file, content)]);
    await readFileArguments(files, options);
    expect(outcomeOf(bind())).toEqual(expected);
  });

  test("to the journal, each sheet of a streamed workbook is another argument", async () => {
    const path = pathOf("f.xlsx", workbook({ A: [["id"], [1]], B: [["id"], [2]] }));
    async function digestOf(sheet) {
      const { files, bind } = binder("streamed", ["--ids:file", path]);
      await readFileArguments(files, { sheet });
      return bind().args[0].need.digest();
    }
    expect(await digestOf("A")).not.toBe(await digestOf("B"));
  });

  test("--args", async () => {
    const row = await readArguments(pathOf("a.json.gz", gzipSync('{"uid":7,"name":"a"}')), column("id=uid"));
    expect(outcomeOf(binder("named").bind(row))).toEqual([7, "a"]);
  });
});
