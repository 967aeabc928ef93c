import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Conventions } from "../../src/bind/conventions.ts";
import { Refusal } from "../../src/bind/given.ts";
import { withLookahead } from "../../src/input/lookahead.ts";
import { readRows, sniff } from "../../src/input/reader.ts";
import { splitLine } from "../../src/input/typed-line.ts";
import { UsageError } from "../../src/model/errors.ts";
import { summarise } from "../../src/output/errors/failures.ts";
import { seeded } from "../support/arbitraries.js";
import { binderFor, outcomeOf } from "../support/types.js";

const INVOICE = [
  { name: "customerName", shape: { kind: "string" } },
  { name: "amount", shape: { kind: "number" } },
  { name: "due", shape: { kind: "date" }, optional: true },
];
const one = (kind) => [{ name: "value", shape: { kind } }];

/** Each row's arguments or refusal, read as from a pipe that delivers `size` bytes at a time; or the error that ended it. */
async function read(content, format, { parameters = INVOICE, size = Infinity } = {}) {
  const bytes = Buffer.from(content);
  const step = Math.min(size, bytes.length);
  const chunks = Array.from({ length: Math.ceil(bytes.length / step) || 0 }, (_, n) =>
    bytes.subarray(n * step, (n + 1) * step),
  );
  const binder = binderFor(parameters);
  const origin = { file: "f", conventions: new Conventions(true) };
  const judge = (header, line) => binder.judgeHeader(header, { ...origin, line });
  const lookahead = withLookahead((entry) =>
    entry.kind === "bad" ? new Refusal([entry.problem]) : binder.bind(entry),
  );
  const rows = [];
  try {
    for await (const entries of readRows(chunks, { format, origin, judge })) rows.push(...lookahead.push(entries));
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return summarise(error).message;
  }
  return [...rows, ...lookahead.end()].map(([, call]) => outcomeOf(call));
}

const CLEAN = 'customerName,amount,due\nZoë €,1234.5,2024-12-25\n"Ng, Li",7,\n';
const ROWS = [
  ["Zoë €", 1234.5, new Date("2024-12-25")],
  ["Ng, Li", 7],
];
const windows1252 = (text) => Buffer.from(text.replace("€", "\x80"), "latin1");

describe("a table as people save it reads as the clean one does", () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      "byte-order mark": `\ufeff${CLEAN}`,
      "UTF-16": Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
      "UTF-16, big-endian": Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16(),
      "UTF-16 with no mark": Buffer.from(CLEAN, "utf16le"),
      "Windows-1252": windows1252(CLEAN),
      CRLF: CLEAN.replaceAll("\n", "\r\n"),
      CR: CLEAN.replaceAll("\n", "\r"),
      "no last line end": CLEAN.trimEnd(),
      "Ctrl-Z": `${CLEAN}\x1a`,
      "blank lines": `\n${CLEAN.replaceAll("\n", "\n\n")}`,
      "a title, semicolons, decimal commas and empty rows":
        "Open invoices;;\n;;\nCustomer Name;AMOUNT;Due\nZoë €;1.234,5;25.12.2024\nNg, Li;7;\n;;\n",
      "a title with a comma and a column's name": `Amount, by customer\n${CLEAN}`,
      "a sep= line": "sep=|\ncustomer_name|amount|due\nZoë €|1 234,5|25/12/2024\nNg, Li|7|\n",
      tabs: "customerName\tamount\tdue\nZoë €\t1,234.5\t12/25/2024\nNg, Li\t7\n",
      "spaces after commas": 'customerName, amount, due\nZoë €, 1234.5, 25 Dec 2024\n"Ng, Li", 7, \n',
      "a wrapped heading and a spare column":
        '"Customer\nName",amount,due,comment,\nZoë €,1234.5,2024-12-25,5" disk,\n"Ng, Li",7,,"a\nb",\n',
      "two files joined":
        'customerName,amount,due\nZoë €,1234.5,2024-12-25\n\ufeffcustomerName,amount,due\n"Ng, Li",7,\n',
    }),
  )("%s", async (_name, content) => {
    for (const size of [Infinity, 1, 7]) expect(await read(content, "csv", { size })).toEqual(ROWS);
  });
});

test.each(
  [
    ["customerName,amuont\na,1\n", 'unknown column "amuont". Did you mean amount?'],
    ["customerName,due\na,\n", "no column for amount"],
    ["a,1\nb,2\n", "no header names the function's parameters"],
    ['customerName,amount\n"a,1\nb,2\n', "line 2: a quote is opened here and never closed"],
    ['customerName,amount\n"a"b,1\n', "line 2: text follows a closing quote"],
    [
      Buffer.concat([Buffer.from("customerName,amount\né,1\n"), windows1252("é,2\n")]),
      "line 3: it mixes UTF-8 with another encoding",
    ],
    ["PK\x03\x04", "workbook"],
    ["customerName,amount\na\0,1\n", "NUL"],
    [`customerName,amount\n${"a".repeat(17 * 2 ** 20)}`, "16 MiB"],
    [`customerName,amount\n"${"a,1\n".repeat(5 * 2 ** 20)}`, "16 MiB"],
  ].map(([content, message]) => ({ content, message })),
)("a table is refused: $message", async ({ content, message }) => {
  expect(await read(content, "csv")).toContain(message);
});

test("a bad row names its line, past blank lines and cells of several lines", async () => {
  const rows = await read('customerName,amount\n\n"a\nb",1\nc,x\nd,1,2\n', "csv");
  expect(rows).toEqual([
    ["a\nb", 1],
    expect.stringContaining("line 5: <amount>"),
    expect.stringContaining("line 6: the row has 3 cells"),
  ]);
});

const AMBIGUOUS = expect.stringContaining("ambiguous");

test.each([
  ["number", "value\n1,5\n1,234\n", [[1.5], [1.234]]],
  ["number", "value\n1,234\n1,234,567\n", [[1234], [1234567]]],
  ["number", "value\n1.234\n", [[1.234]]],
  ["number", "value;x\n1.234;\n2,5;\n", [[1234], [2.5]]],
  ["number", "value\n1'234.5\n−7\n", [[1234.5], [-7]]],
  ["number", "value\n1,234\n", [AMBIGUOUS]],
  ["number", "value;x\n1.234;\n", [AMBIGUOUS]],
  ["number", "value\n1.5\n2,5\n", [[1.5], AMBIGUOUS]],
  ["date", "value\n03/04/2024\n04/25/2024\n", [[new Date("2024-03-04")], [new Date("2024-04-25")]]],
  ["date", "value\n03.04.2024\n05/05/2024\n", [[new Date("2024-04-03")], [new Date("2024-05-05")]]],
  ["date", "value\n03/04/2024\n", [AMBIGUOUS]],
  ["date", "value\n25/04/2024\n04/25/2024\n", [[new Date("2024-04-25")], AMBIGUOUS]],
  ["date", "value\n25/04/24\n", [AMBIGUOUS]],
])("a column of %s: %j", async (kind, content, rows) => {
  expect(await read(content, "csv", { parameters: one(kind) })).toEqual(rows);
});

test("on a pipe an ambiguous row waits for 1,000 more, and no longer", async () => {
  const firstOf = async (between) => {
    const content = `03/04/2024\n${"2024-01-01\n".repeat(between)}25/04/2024\n`;
    return (await read(content, "lines", { parameters: one("date") }))[0];
  };
  expect(await firstOf(999)).toEqual([new Date("2024-04-03")]);
  expect(await firstOf(1000)).toEqual(AMBIGUOUS);
});

test.each([
  ['{"a":1}', "jsonl"],
  ["[1,2]", "jsonl"],
  ["[", "json"],
  ['[{"a":1},', "json"],
  ["[id].tsx", "lines"],
  ["[2024] notes", "lines"],
  ["5", "lines"],
])("the first line %s means %s", (line, format) => {
  expect(sniff(line)).toBe(format);
});

test.each([
  ["[1, 2", "never closed"],
  ["[1] [2]", "more after the JSON list"],
  ["[1,,2]", 'unexpected ","'],
  ['{"value":1}', "one JSON list"],
])("the JSON list %s is refused", async (content, message) => {
  expect(await read(content, "json", { parameters: one("number") })).toContain(message);
});

test("a JSON list that is read as JSON Lines names the option", async () => {
  expect((await read("[\n1\n]", "jsonl"))[0]).toContain("--input-format json");
});

test("a JSON list gives the same elements however it arrives", async () => {
  const property = fc.asyncProperty(
    fc.array(fc.jsonValue({ maxDepth: 2 })),
    fc.integer({ min: 1, max: 9 }),
    async (values, size) => {
      const text = JSON.stringify(
        values.map((value) => [value]),
        null,
        1,
      ).replace("[", "/* [ \" */ [ // ] '\n");
      const small = JSON.parse(JSON.stringify(values), (_, value) =>
        typeof value === "number" && Math.abs(value) >= 2 ** 53 ? fc.pre(false) : value,
      );
      expect(await read(text, "json", { parameters: one("any"), size })).toEqual(small.map((value) => [value]));
    },
  );
  await fc.assert(property, seeded(150));
});

test("any text in a quoted cell arrives unchanged", async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a ,;"\n\té') });
  const property = fc.asyncProperty(fc.array(cell), fc.integer({ min: 1, max: 20 }), async (cells, size) => {
    const text = `customerName,amount\n${cells.map((one) => `"${one.replaceAll('"', '""')}",1\n`).join("")}`;
    expect(await read(text, "csv", { size })).toEqual(cells.map((one) => [one, 1]));
  });
  await fc.assert(property, seeded(150));
});

test("any bytes give rows or a clear error", async () => {
  const piece = fc.oneof(
    fc.constantFrom("customerName", "amount", ...',;"\n\r[]{}1./').map(Buffer.from),
    fc.uint8Array({ maxLength: 3 }),
  );
  const formats = fc.constantFrom("csv", "tsv", "json", "jsonl", "lines", undefined);
  const property = fc.asyncProperty(
    fc.array(piece, { maxLength: 30 }),
    formats,
    fc.integer({ min: 1, max: 40 }),
    async (pieces, format, size) => {
      const outcome = await read(Buffer.concat(pieces), format, { size });
      return Array.isArray(outcome) || outcome.startsWith("f");
    },
  );
  await fc.assert(property, seeded(1500));
});

test.each([
  ["a 'b c' \"d\" # note", ["a", "b c", "d"]],
  ["a '# b' c#d \\ #e", ["a", "# b", "c#d", " #e"]],
  ["# it's a note", []],
  ["a $HOME *", ["a", "$HOME", "*"]],
  ["a 'b", undefined],
])("the typed line %s", (line, words) => {
  expect(splitLine(line)).toEqual(words);
});
