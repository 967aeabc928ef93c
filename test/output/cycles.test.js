import { expect, test } from "vitest";
import { kindOf } from "../../src/call/result-kind.ts";
import { describeFailure, summarise } from "../../src/output/errors/failures.ts";
import { written } from "../../src/output/results/printer.ts";
import { rowRenderer } from "../../src/output/results/row-results.ts";
import { recordsOf } from "../../src/output/results/tabulate.ts";
import { toJson, toPlain } from "../../src/output/results/to-json.ts";

function printed(value, format = toPlain) {
  const warnings = [];
  const plain = written(
    () => format(value),
    (message) => warnings.push(message),
  );
  return { plain, isShortened: warnings.length > 0 };
}

function orders(size) {
  const customer = { name: "Ann" };
  const currency = { code: "EUR" };
  customer.orders = Array.from({ length: size }, (_, id) => ({ id, currency, customer }));
  return [...customer.orders];
}

test("a few repeats are printed in full, with no warning", () => {
  const { plain, isShortened } = printed(orders(2));
  expect(plain[1].customer.orders).toEqual([
    { id: 0, currency: { code: "EUR" }, customer: "[Circular]" },
    "[Circular]",
  ]);
  expect(isShortened).toBe(false);
});

test("many are printed once, nearest the top, and those in no cycle every time", () => {
  const { plain, isShortened } = printed(orders(500));
  expect(plain[0].customer).toEqual({ name: "Ann", orders: Array(500).fill("[Circular]") });
  expect(plain[499]).toEqual({ id: 499, currency: { code: "EUR" }, customer: "[Circular]" });
  expect(isShortened).toBe(true);
});

test("a table keeps a row for each record", () => {
  const { plain, isShortened } = printed(orders(500), recordsOf);
  expect(plain[499].map(({ text }) => text)).toEqual(["499", '{"code":"EUR"}', "[Circular]"]);
  expect(isShortened).toBe(true);
});

test.each([
  ["lists", (links) => links],
  ["maps", (links) => new Map(links.map((link) => [link.name, link]))],
  ["toJSON", (links) => ({ toJSON: () => [...links] })],
])("objects that all hold each other through %s are each printed once", (_, wrap) => {
  const tables = Array.from({ length: 30 }, (_, n) => ({ name: `t${n}` }));
  for (const table of tables) table.links = wrap(tables);
  expect(toJson(tables[0]).match(/"name"/g)).toHaveLength(30);
});

test("a repeat that is in no cycle isn't shortened for one elsewhere", () => {
  const loop = {};
  loop.self = loop;
  const { plain, isShortened } = printed([loop, Array(5000).fill({ a: [1] })]);
  expect([plain[1].at(-1), isShortened]).toEqual([{ a: [1] }, false]);
});

test("nothing but then is asked of a proxy that can be called, wherever it is", () => {
  const asked = [];
  const traps = Object.getOwnPropertyNames(Reflect).map((trap) => [
    trap,
    (_, key) => void (key === "then" || asked.push(trap)),
  ]);
  const client = new Proxy(() => {}, Object.fromEntries(traps));
  const namespace = new Proxy({}, { get: (_, key) => (key === "then" ? undefined : client) });
  const error = Object.assign(new Error("no", { cause: client }), { client, request: { client } });
  for (const value of [
    client,
    [client],
    { client },
    new Set([client]),
    new Map([[client, client]]),
    namespace,
    error,
  ]) {
    kindOf(value);
    for (const options of [{}, { json: true }, { format: "csv" }]) rowRenderer(options).render(value);
    summarise(value);
    describeFailure(value);
  }
  expect(asked).toEqual([]);
});
