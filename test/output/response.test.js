import { expect, test } from "vitest";
import { rowLine } from "../../src/output/results/bare-text.ts";
import { readResponse, statusLine } from "../../src/output/results/response.ts";
import { toJson } from "../../src/output/results/to-json.ts";
import { lines, project } from "../support/shell.js";

test.each([
  [
    "application/json",
    '{"id":9007199254740993,"n":1.5,"s":"12345678901234567"}',
    { id: "9007199254740993", n: 1.5, s: "12345678901234567" },
  ],
  ["application/problem+json; charset=utf-8", "[1]", [1]],
  ["application/json", "not json", "not json"],
  ["text/plain", "[1]", "[1]"],
  ["text/plain; charset=iso-8859-1", Buffer.from([0xe9]), "é"],
  ["text/plain", Buffer.from([0xff]), Buffer.from([0xff])],
  ["image/png", "abc", Buffer.from("abc")],
  ["text/plain", null, null],
])("a body of %s: %s", async (type, sent, body) => {
  const read = await readResponse(new Response(sent, { headers: { "content-type": type } }));
  expect(read).toEqual({ status: 200, headers: { "content-type": type }, body });
});

test("a redirect shows where it leads, and keeps each cookie", async () => {
  const headers = [
    ["location", "/in"],
    ["set-cookie", "a=1"],
    ["set-cookie", "b=2"],
  ];
  const response = new Response(null, { status: 303, headers });
  expect(statusLine(response)).toBe("status 303, location: /in");
  expect((await readResponse(response)).headers["set-cookie"]).toEqual(["a=1", "b=2"]);
});

test("a body that the function has read is no failure", async () => {
  const response = new Response("x");
  await response.text();
  expect(statusLine(response)).toBe("status 200, its body was already read");
  expect((await readResponse(response)).body).toBe(null);
});

class Money {
  #cents = 1050;
  toString() {
    return (this.#cents / 100).toFixed(2);
  }
}
class Account {
  #id = 7;
  get id() {
    return this.#id;
  }
  get _secret() {
    return "x";
  }
  get owner() {
    throw new Error("not loaded");
  }
}
class Savings extends Account {
  get balance() {
    return new Money();
  }
}
class Endless {
  get next() {
    return new Endless();
  }
}
const form = new FormData();
form.append("a", "1");
form.append("photo", new File(["abc"], "p.png", { type: "image/png" }));

test.each([
  ["10.50", new Money()],
  ['{"balance":"10.50","id":7}', new Savings()],
  ['{"next":{"next":{"next":"[Endless]"}}}', new Endless()],
  ['{"shown":1}', Object.assign(new Money(), { shown: 1 })],
  ['"json"', Object.defineProperty(new Money(), "toJSON", { value: () => "json" })],
  ['"/a/"', /a/],
  ["{}", new (class {})()],
  ["{}", Object.create(null)],
  ['[["a","1"],["photo",{"name":"p.png","type":"image/png","size":3}]]', form],
  ['[{"status":204,"headers":{}}]', [new Response(null, { status: 204 })]],
])("an instance prints as %s", (text, value) => {
  expect(rowLine(value)).toBe(`${text}\n`);
});

test("an instance's text is a string in JSON", () => {
  expect(toJson(new Money())).toBe('"10.50"');
});

const { sh } = project({
  "m.ts": `
    export const get = (status: number) => Response.json({ status }, { status });
    let tries = 0;
    export const flaky = async () => new Response("try " + ++tries, { status: tries < 2 ? 503 : 200 });
    export const blob = () => new Blob(["hi"]);
    export function broken() {
      let pulls = 0;
      const pull = (body: ReadableStreamDefaultController) =>
        pulls++ ? body.error(new Error("cut")) : body.enqueue(Buffer.from("start"));
      return new Response(new ReadableStream({ pull }, { highWaterMark: 0 }));
    }
    export class Dto { name = ""; }
    export class Missing extends Error {}
    export class Service { run() {} }`,
});

test("a response prints its body and its status, and fails only under -e", async () => {
  const shown = { stdout: '{"status":404}\n', stderr: "status 404\n" };
  expect(await sh("callfn m.ts get 404")).toEqual({ ...shown, status: 0 });
  expect(await sh("callfn -e m.ts get 404")).toEqual({ ...shown, status: 1 });
  expect((await sh("callfn --json m.ts get 201")).stdout).toBe(
    lines('{"status":201,"headers":{"content-type":"application/json"},"body":{"status":201}}'),
  );
});

test("a response that is not ok is retried under -e", async () => {
  expect(await sh("callfn -e --retry 1 m.ts flaky")).toMatchObject({ stdout: "try 2\n", status: 0 });
});

test("a body prints as it arrives, and fails the call if it breaks off", async () => {
  expect(await sh("callfn m.ts broken")).toMatchObject({
    stdout: "start",
    stderr: expect.stringContaining("cut"),
    status: 1,
  });
});

test.each(["", "--threads 2"])("each row of a batch %s has its body and its status", async (option) => {
  expect(await sh(`printf '200\\n404\\n' | callfn ${option} --batch - m.ts get`)).toEqual({
    stdout: lines('{"status":200}', '{"status":404}'),
    stderr: expect.stringContaining(lines("row 1: status 200", "row 2: status 404")),
    status: 0,
  });
});

test("a Blob prints as bytes", async () => {
  expect((await sh("callfn m.ts blob; callfn --json m.ts blob")).stdout).toBe('hi"aGk="\n');
});

test("only the listing for people leaves out classes with nothing to call", async () => {
  const { stdout } = await sh("callfn m.ts --list");
  expect(stdout).toContain("Service.run");
  expect(stdout).not.toMatch(/Dto|Missing/);
  expect((await sh("callfn --json m.ts --list")).stdout).toContain('"Dto"');
});
