import { Socket } from "node:net";
import { join } from "node:path";
import { expect, test } from "vitest";
import { UsageError } from "../../src/model/errors.ts";
import { describeFields } from "../../src/output/errors/error-fields.ts";
import { describeFailure, summarise } from "../../src/output/errors/failures.ts";
import { makeFolder } from "../support/folder.js";

const shown = (fields) => describeFields(Object.assign(new Error("failed"), fields)).join("\n");

test.each([
  [{ code: "23505", hint: undefined, retry() {} }, "  code: 23505"],
  [
    { response: { data: { errors: [{ email: "taken" }] } } },
    "  response: { data: { errors: [ { email: 'taken' } ] } }",
  ],
  [{ a: { b: { c: { d: { e: { f: 1 } } } } } }, "  a: { b: { c: { d: { e: [Object] } } } }"],
  [{ keyValue: new Map([["author", new Set([1n, null])]]) }, "  keyValue: { author: [ 1n, null ] }"],
  [{ headers: new Headers({ cookie: "a", "retry-after": "3" }) }, "  headers: { cookie: ***, 'retry-after': '3' }"],
  [{ request: { socket: new Socket(), body: Buffer.alloc(9) } }, "  request: { socket: [Socket], body: [Buffer] }"],
  [{ original: new TypeError("no") }, "  original: { name: 'TypeError', message: 'no' }"],
])("fields are shown: %#", (fields, text) => {
  expect(shown(fields)).toBe(text);
});

test.each([
  { token: "hunter2" },
  { config: { headers: { Authorization: "Bearer hunter2", "X-API-Key": "hunter2" }, auth: { user: "hunter2" } } },
  { settings: new Map([["DB_PASSWORD", "hunter2"]]) },
  { response: new Response("", { headers: { "set-cookie": "id=hunter2" } }) },
  { rawHeaders: ["Host", "a", "Cookie", "hunter2"], init: { headers: [["authorization", "hunter2"]] } },
  { config: { data: '{"user":{"password":"a\\"hunter2"}}', form: "a=1&client_secret=hunter2" } },
  { url: new URL("postgres://me:hunter2@localhost/db?key=hunter2"), head: "GET /\r\nCookie: hunter2\r\n" },
])("secrets are masked: %#", (fields) => {
  expect(shown(fields)).toContain("***");
  expect(shown(fields)).not.toContain("hunter2");
});

test("cycles, getters that throw and huge values leave it short, and the rest shown", () => {
  const throwing = {
    enumerable: true,
    get() {
      throw new Error("no");
    },
  };
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const wide = () => Object.fromEntries(Array.from({ length: 500 }, (_, n) => [`k${n}`, { n, more: [n] }]));
  const response = Object.defineProperty({ wide: wide(), proxy, data: { reason: "taken" } }, "broken", throwing);
  response.self = response;
  const error = Object.defineProperty(Object.assign(new Error("failed"), { response }), "broken", throwing);
  const text = describeFields(error).join("\n");
  expect(text).toContain("reason: 'taken'");
  expect(text).toContain("self: [Object]");
  expect(text.length).toBeLessThan(2000);
});

test("a cause that is a plain object is masked too", () => {
  const error = new Error("failed", { cause: { status: 401, token: "hunter2" } });
  expect(describeFailure(error)).toContain("caused by: { status: 401, token: *** }");
});

test("a response is shown even where it isn't enumerable", () => {
  const error = Object.defineProperty(new Error("failed"), "response", { value: { body: "taken" } });
  expect(describeFields(error)).toEqual(["  response: { body: 'taken' }"]);
});

class Denied {
  status = 401;
  token = "hunter2";
}

test.each([
  [{ _tag: "Denied", token: "hunter2" }, "{ _tag: 'Denied', token: *** }"],
  [new Denied(), "Denied { status: 401, token: *** }"],
  [Object.assign(Object.create(null), { jwt: "hunter2" }), "{ jwt: *** }"],
  [[{ password: "hunter2" }], "[ { password: *** } ]"],
  [new Map([["api key", "hunter2"]]), "Map { 'api key': *** }"],
  ["GET /a?token=hunter2 failed", "GET /a?token=*** failed"],
  [new Error("no answer from redis://me:hunter2@localhost"), "no answer from redis://me:***@localhost"],
  [
    new Error(`got {"secret":"hunter2"} for { id: 1, pwd: 'hunter2' }`),
    `got {"secret":"***"} for { id: 1, pwd: '***' }`,
  ],
  [new Error("sent Authorization: Bearer hunter2"), "sent Authorization: ***"],
  [
    new UsageError([{ kind: "mismatch", at: "<apiKey>", expected: { kind: "number" }, got: "hunter2" }]),
    '<apiKey> expects a number, got "***"',
  ],
  [new Error("password: must be longer"), "password: must be longer"],
  [null, "null"],
])("whatever is thrown is masked, in brief and as a cause: %#", (thrown, message) => {
  expect(summarise(thrown).message).toBe(message);
  expect(describeFailure(new Error("failed", { cause: thrown }))).toContain(`caused by: ${message}`);
});

test("errors that hold each other are each shown once", () => {
  const errors = [1, 2, 3, 4, 5].map((n) => new AggregateError([], `failure ${n}`));
  for (const error of errors) error.errors = errors;
  expect(describeFailure(errors[0]).match(/AggregateError: failure \d/g)).toHaveLength(5);
});

const folder = makeFolder({ "m.js": "await query();", "node_modules/pg/index.js": "throw error;" });
const stackOf = (...files) => {
  const stack = ["Error: no", ...files.map((file) => `    at f (${join(folder, file)}:1:1)`)].join("\n");
  const text = describeFailure(Object.assign(new Error("no"), { stack }));
  return text.replaceAll(`${folder}/`, "").split("\n").slice(1);
};

test("packages' frames are counted, and the line shown is the project's", () => {
  const [pg, orm] = ["node_modules/pg/index.js", "node_modules/.pnpm/a@1/node_modules/@an/orm/a.js"];
  expect(stackOf(pg, pg, orm, "m.js", pg)).toEqual([
    "    … 3 frames in pg and @an/orm",
    "    at f (m.js:1:1)",
    "      1 | await query();",
    "    … 1 frame in pg",
  ]);
  expect(stackOf(pg, orm)).toEqual([`    at f (${pg}:1:1)`, "      1 | throw error;", `    at f (${orm}:1:1)`]);
});
