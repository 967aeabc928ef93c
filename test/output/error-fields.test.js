import { Socket } from "node:net";
import { expect, test } from "vitest";
import { describeFields } from "../../src/output/errors/error-fields.ts";
import { describeFailure } from "../../src/output/errors/failures.ts";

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
