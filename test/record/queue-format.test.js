import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Conventions } from "../../src/bind/conventions.ts";
import { ownValues } from "../../src/bind/own.ts";
import { Placeholder } from "../../src/model/call.ts";
import { describeCall } from "../../src/output/describe-call.ts";
import { describeProblem } from "../../src/output/errors/problems.ts";
import { failureOf } from "../../src/record/failure.ts";
import { createIdentity } from "../../src/record/identity/matching.ts";
import { addressOf } from "../../src/record/queue/address.ts";
import { jobIdOf, runOfAbout, valuesOfJob, writeJob } from "../../src/record/queue/format.ts";
import { queueRecords } from "../../src/record/queue/records.ts";
import { withoutPassword } from "../../src/record/server-url.ts";
import { restoreArguments, restoreItems } from "../../src/run/sources/restore.ts";
import { anyShape, seeded, valuesOf } from "../support/arbitraries.js";
import { project, ROOT } from "../support/shell.js";
import { binderFor, reflected } from "../support/types.js";

const NAME = { number: 1, origin: { file: "rows", line: 1 } };
const stored = (values) => JSON.parse(JSON.stringify(writeJob(NAME, values)));
const refusalOf = (error) => error.problems.map(describeProblem).join("\n");
const item = (value) => new Placeholder({ kind: "item", value });

describe("the sample of version 1", () => {
  const read = (name) => readFileSync(join(ROOT, "test/fixtures/queue-v1", name), "utf8");
  const [plans, users] = JSON.parse(read("queues.json"));
  const { module, binder } = reflected("", { name: "src/plans.ts", files: { "src/plans.ts": read("src/plans.ts") } });
  const bound = binder("setPlan", ["--by", "ann"], { isForRows: true });
  const rows = read("plans.jsonl")
    .trim()
    .split("\n")
    .map((line, index) => {
      const origin = { file: "plans.jsonl", line: index + 1, conventions: new Conventions() };
      return { number: index + 1, origin, call: bound.bind({ kind: "value", value: JSON.parse(line), origin }) };
    });

  async function identified(about) {
    const records = queueRecords("plans", module, runOfAbout(about, "plans"), () => undefined);
    const all = [];
    for await (const some of createIdentity(records, {}).identify([rows])) all.push(...some);
    return all;
  }

  test("has the ids that its rows get today, and jobs that give the same calls", async () => {
    expect((await identified(plans.about)).map(({ record }) => jobIdOf(record))).toEqual(
      plans.jobs.map(({ id }) => id),
    );
    for (const [index, { data }] of plans.jobs.entries())
      expect((await restoreArguments(bound)(rows[index], valuesOfJob(data))).call.args).toEqual(rows[index].call.args);
  });

  test("has an item that is read as it was given", () => {
    expect(valuesOfJob(users.jobs[0].data)).toEqual([item({ id: 7, seen: new Date(0), tags: new Set(["a"]) })]);
  });

  test.for([
    [{ function: "greet" }, "is for src/plans.ts greet"],
    [{ module: "plans.ts" }, "is for plans.ts setPlan"],
    [{ shared: "0" }, "was begun with other arguments after setPlan"],
    [{ env: "production" }, "was begun with --env production"],
    [{ key: "id" }, "holds calls of setPlan that were made with --key id"],
    [{ version: 3 }, "has format version 3, which needs a newer callfn"],
    [{ version: undefined }, "was not made by callfn"],
  ])("is refused if its record has %o", async ([change, message]) => {
    await expect(identified({ ...plans.about, ...change })).rejects.toThrow(`the queue plans ${message}`);
  });
});

describe("a row with shared arguments", () => {
  const types = reflected(`
    export class Login { token!: string; user!: number; check() {} }
    export const fields = (login: { token: string; user: number; scopes?: string[] } | null) => {};
    export const nested = (job: { id: number; auth: { token: string; user?: number } }) => {};
    export const either = (job: { kind: "a"; token: string; id: number } | { kind: "b"; token: string }) => {};
    export const made = (login: Login) => {};
    export const table = (entries: Map<string, string>) => {};
    export const loose = (value: any) => {};
    export const rest = (...words: string[]) => {};
    export const request = (request: Request) => {};
    export const whole = (id: number, login: { token: string }) => {};
  `);

  test.for([
    ["fields", ['{"token":"hunter2"}'], { user: "1" }],
    ["fields", ["--token", "hunter2"], { user: "1" }],
    ["fields", ["--token", "hunter2"], [{ user: 1, token: "theirs" }]],
    ["fields", ['{"token":"hunter2","user":5}'], { user: "1" }],
    ["fields", ["--token", "x", "--scopes", "hunter2"], { user: "1", scopes: "read" }],
    ["nested", ["--auth.token", "hunter2"], { id: "1", "auth.user": "2" }],
    ["either", ["--token", "hunter2"], { kind: "a", id: "1" }],
    ["made", ["--token", "hunter2"], { user: "1" }],
    ["table", ["--entries.token", "hunter2"], { "entries.user": "1" }],
    ["loose", ['{"token":"hunter2"}'], { "value.user": "1" }],
    ["rest", ["hunter2"], ["a", "b"]],
    ["request", ["--headers.authorization", "hunter2"], { url: "/a", "headers.accept": "text/html" }],
    ["whole", ["--login.token", "hunter2"], { id: "1" }],
  ])("is stored for %s %j without them, and gives the same call again: %j", async ([name, words, given]) => {
    const binder = types.binder(name, words, { isForRows: true });
    const origin = { ...NAME.origin, conventions: new Conventions(), trusted: true };
    const cells = { kind: "cells", header: Object.keys(given), cells: Object.values(given) };
    const call = binder.bind({ origin, ...(Array.isArray(given) ? { kind: "value", value: given } : cells) });
    expect(describeCall(call)).toContain("hunter2");
    const data = stored(ownValues(call));
    expect(JSON.stringify(data)).not.toContain("hunter2");
    expect(failureOf({ call }, new Error("hunter2 has run out"))).toBe("*** has run out");
    expect(describeCall((await restoreArguments(binder)(NAME, valuesOfJob(data))).call)).toBe(describeCall(call));
  });
});

describe("a stored value", () => {
  const types = reflected(`
    export class Point { x!: number; at?: Date; norm() {} }
    export const loose = (value: unknown) => {};
    export const either = (value: Date | string | number | bigint) => {};
    export const user = (value: { id: number; nick?: string; role?: "admin" | "guest" }) => {};
    export const bytes = (value: Buffer) => {};
    export const numbers = (value: number[]) => {};
    export const point = (value: Point) => {};
    export const signalled = (value: { id: number; signal: AbortSignal }) => {};
    export const request = (value: Request) => {};
    export const headers = (value: Headers) => {};
    export const query = (value: URLSearchParams) => {};
    export const callback = (value: () => void) => {};
    export function other() {}
  `);

  function asItem(name, values) {
    const [parameter] = types.lookup(name).target.signatures[0].parameters;
    const restore = restoreItems({ parameter, shape: parameter.shape, callWith: (items) => items }, true);
    return restore(NAME, valuesOfJob(stored(values))).then((row) => row.item.need.value, refusalOf);
  }

  test("comes back as it went in, whatever its type", async () => {
    const typed = anyShape.chain((shape) => fc.tuple(fc.constant(shape), valuesOf(shape)));
    const property = fc.asyncProperty(typed, async ([shape, value]) => {
      const restore = restoreArguments(binderFor([{ name: "value", shape }], [], { isForRows: true }));
      expect((await restore(NAME, valuesOfJob(stored([value])))).call.args).toEqual([value]);
    });
    await fc.assert(property, seeded());
  });

  test.for([
    ["loose", { big: 2n, none: undefined, list: [undefined, Number.NaN, -0], map: new Map([[1n, /a/g]]) }],
    ["loose", "a\0b\ud800"],
    ["either", "2020-01-01"],
    ["either", new Date(0)],
    ["either", 2n],
    ["user", { id: 1, nik: 2n, role: "guest" }],
    ["bytes", Buffer.from([255, 0])],
    ["point", { x: 1, at: new Date(0) }],
  ])("is passed to %s as the item %o", async ([name, value]) => {
    expect(await asItem(name, [item(value)])).toStrictEqual(value);
  });

  test.for([
    ["point", '{"x":1,"at":"2020-01-01"}'],
    ["signalled", '{"id":1}'],
    ["request", '{"url":"/a","body":{"a":1},"headers":{"x":["1","2"]}}'],
    ["headers", '{"a":["1","2"],"b":"3"}'],
    ["query", "a=1&b=2&a=3"],
  ])("is made again for %s from %s", async ([name, word]) => {
    const restore = restoreArguments(types.binder(name, [], { isForRows: true }));
    const call = types.binder(name, [word]).bind();
    const data = stored(ownValues(call));
    const row = await restore(NAME, valuesOfJob(data));
    expect(row.call.placeholders.map(({ need }) => need.kind)).toEqual(call.placeholders.map(({ need }) => need.kind));
    expect(stored(ownValues(row.call))).toEqual(data);
  });

  test.for([
    ["user", item({ id: "x" }), 'expects a number, got "x"'],
    ["user", item({ id: "1" }), ".id would have to be converted"],
    ["user", item({ id: 1, role: "root" }), "admin or guest"],
    ["user", item({}), "id"],
    ["user", { id: 1 }, "is not of the parameter's type"],
    ["numbers", item(new Set([1])), "is not of the parameter's type"],
    ["loose", item({ inner: new Placeholder({ kind: "signal" }) }), "is not of the parameter's type"],
  ])("is refused for %s as %o", async ([name, value, message]) => {
    expect(await asItem(name, [value])).toContain(message);
  });

  test("can't replace an argument that the command line gives, or name an export", async () => {
    const shared = restoreArguments(types.binder("either", ["5"], { isForRows: true }));
    await expect(shared(NAME, [6])).rejects.toThrow("is not of the parameter's type");
    const named = restoreArguments(types.binder("callback", [], { isForRows: true }));
    await expect(named(NAME, ["other"])).rejects.toThrow("is not of the parameter's type");
  });

  test("holds no escape that PostgreSQL refuses", () => {
    expect(stored(["a\0"]).values).toBe('["list","a\\u0000"]');
    expect(stored(["\ud800"]).values).toBe('["list","\\ud800"]');
    expect(stored(["😀"]).values).toEqual(["list", "😀"]);
  });

  test.for([
    [item(new (class Row {})()), "only plain data"],
    [item({ save() {} }), "only plain data"],
    [new Placeholder({ kind: "export" }), "the name of an export"],
    [new Placeholder({ kind: "stream" }), "a stream"],
  ])("can't be %o", ([value, message]) => {
    expect(() => writeJob(NAME, [value])).toThrow(message);
  });

  test.for([
    [null, "was not made by callfn"],
    [{ version: 3, values: ["list"] }, "has format version 3"],
    [{ version: 1 }, "is damaged"],
    [{ version: 1, values: '"12"' }, "is damaged"],
    [{ version: 1, values: ["list", ["date", "soon"]] }, "is damaged"],
    [{ version: 1, values: ["list", ["need", ["export", "other"]]] }, "is damaged"],
  ])("isn't read from %o", ([data, message]) => {
    expect(() => valuesOfJob(data)).toThrow(message);
  });
});

describe("a queue's address", () => {
  const at = (url, name = "q") => addressOf(name, { kind: "builtin" }, url);

  test.for([
    ["postgres://app:p%40s+s@db:5432/app", "postgres", "postgres://db:5432/app"],
    ["postgresql://db/app?user=a@b&password=p@s%2Bs", "postgres", "postgresql://db/app"],
    ["rediss://:p%40s+s@cache/2", "redis", "rediss://cache/2"],
  ])("%s is named with no password", ([url, kind, server]) => {
    expect(at(url).kind).toBe(kind);
    expect(at(url).shown).toBe(server);
    expect(withoutPassword("p@s+s is wrong", url)).toBe("*** is wrong");
  });

  test.for([
    "mysql://db",
    "db:5432",
    "redis://:a#b@db",
    "postgres://app:12/b@db",
    "redis://a:1?b@db",
    "redis://a:1#b@db",
  ])("%s is refused", (url) => expect(() => at(url)).toThrow("CALLFN_QUEUE_URL must be like"));

  test("needs a server and a plain name", () => {
    expect(() => at("")).toThrow("needs its server in CALLFN_QUEUE_URL");
    expect(() => at("redis://db", "a.about")).toThrow("takes a name of letters");
  });
});

test.for([
  ["postgres://db", "pg"],
  ["redis://db", "ioredis"],
])("without BullMQ, the error for %s gives the command that installs it", async ([url, driver]) => {
  const { sh } = project({ "m.ts": "export const f = (n: number) => n;", rows: "1\n" });
  // A copy, since beside the checkout it would find the BullMQ that the tests use.
  const copy = `mkdir -p own/node_modules; cp -r "${ROOT}"/{bin,dist,package.json} own; ln -s "${ROOT}"/node_modules/{tsx,@*} own/node_modules`;
  expect(
    await sh(`${copy}; NODE_PATH= CALLFN_QUEUE_URL=${url} node own/bin/callfn.js --queue q --batch rows m.ts f`),
  ).toEqual({
    stdout: "",
    stderr: expect.stringContaining(`npm install -D bullmq@6 ${driver}\n`),
    status: 2,
  });
});

test.concurrent.for([
  ["--batch rows --journal j m.ts f", "the queue is the journal"],
  ["--batch rows --shard 1/2 m.ts f", "--queue and --shard don't combine"],
  ["m.ts f 1", "it needs --batch or --each"],
])("--queue with %s is a usage error", async ([words, message], { expect }) => {
  const { sh } = project({ "m.ts": "export const f = (n: number) => n;", rows: "1\n" });
  expect(await sh(`callfn --queue q ${words}`)).toEqual({
    stdout: "",
    stderr: expect.stringContaining(message),
    status: 2,
  });
});
