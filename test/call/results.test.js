import { Readable } from "node:stream";
import { describe, expect, test } from "vitest";
import { drain } from "../../src/call/drain.ts";
import { failureIn } from "../../src/call/failure-values.ts";
import { openItems } from "../../src/call/items.ts";
import { subscribeTo } from "../../src/call/observable.ts";
import { createCopier } from "../../src/call/own-arguments.ts";
import { kindOf } from "../../src/call/result-kind.ts";
import { adviceOnUnrun } from "../../src/call/unrun.ts";
import { Placeholder } from "../../src/model/call.ts";
import { rowRenderer } from "../../src/output/results/row-results.ts";
import { toJson } from "../../src/output/results/to-json.ts";

const effect3 = { [Symbol.for("effect/Effect")]: {}, *[Symbol.iterator]() {} };
const effect4 = { "~effect/Effect": {} };
const query = { execute() {}, compile() {} };

function observable(start) {
  const source = {
    unsubscribed: 0,
    subscribe(observer) {
      start(observer);
      return { unsubscribe: () => source.unsubscribed++ };
    },
    "@@observable": () => source,
  };
  return source;
}

async function all(iterator, into = []) {
  for await (const item of { [Symbol.asyncIterator]: () => iterator }) into.push(item);
  return into;
}

test.each([
  ["text", "a", "value"],
  ["a Map", new Map(), "value"],
  ["a list", [1], "list"],
  ["a list with a promise in it", [1, Promise.resolve(2)], "promises"],
  ["a function", () => {}, "function"],
  ["a generator", (async function* () {})(), "generator"],
  ["a stream", Readable.from([]), "sequence"],
  ["a Response", new Response(), "response"],
  ["a Blob", new Blob([]), "blob"],
  ["an Observable", observable(() => {}), "observable"],
  ["a store with only subscribe", { subscribe() {} }, "value"],
  ["an Effect 3", effect3, "effect"],
  ["an Effect 4", effect4, "effect"],
  ["an Exit", { ...effect4, _tag: "Success" }, "wrapper"],
  ["an Either", { ...effect3, _tag: "Left" }, "wrapper"],
  ["an Option", { ...effect3, _tag: "None" }, "wrapper"],
  ["a Fiber", { ...effect3, [Symbol.for("effect/Fiber")]: {} }, "wrapper"],
  ["an error that can be yielded", Object.assign(new Error(), effect4), "value"],
  ["a query that compiles", query, "query"],
  ["a query that gives its text", { execute() {}, getQuery() {} }, "query"],
  ["a command with only execute", { execute() {} }, "value"],
])("the kind of %s", (_name, result, kind) => expect(kindOf(result)).toBe(kind));

test.each([
  [{ isErr: () => true }, "the result is an Err"],
  [{ isErr: true }, "the result is an Err"],
  [{ _tag: "Left" }, "the result is a Left"],
  [{ _tag: "Failure" }, "the result is a Failure"],
  [{ data: null, error: { message: "no" } }, "the result has an error and no data"],
  [{ success: false }, "the result has success: false"],
  [new Response("", { status: 500 }), "the result has ok: false"],
  [{ isErr: () => false }, undefined],
  [{ data: null, error: null }, undefined],
  [{ slope: 2, error: 0.03 }, undefined],
  [false, undefined],
])("%o means failure: %s", (result, why) => expect(failureIn(result)).toBe(why));

test("nothing is read from a proxy that can be called", () => {
  const read = [];
  const client = new Proxy(() => {}, { get: (_, key) => void read.push(key) });
  expect([kindOf(client), failureIn(client)]).toEqual(["function", undefined]);
  expect(toJson({ client })).toBe('{"client":"[Function (anonymous)]"}');
  expect(read).toEqual([]);
});

describe("an Observable", () => {
  test("loses no value, whenever it is emitted, and gives its error last", async () => {
    const source = observable((observer) => {
      for (let n = 0; n < 5000; n++) observer.next(n);
      queueMicrotask(() => observer.next(5000));
      setTimeout(() => {
        observer.next(5001);
        observer.error(new Error("broke"));
      });
    });
    const seen = [];
    await expect(all(subscribeTo(source), seen)).rejects.toThrow("broke");
    expect(seen).toEqual(Array.from({ length: 5002 }, (_, n) => n));
  });

  test("is unsubscribed from once when it is cancelled", async () => {
    const source = observable(() => {});
    const subscription = subscribeTo(source);
    const reading = all(subscription);
    subscription.cancel(new Error("interrupted"));
    await expect(reading).rejects.toThrow("interrupted");
    expect(source.unsubscribed).toBe(1);
  });
});

test("a list of promises fails only once all of them have ended", async () => {
  let hasEnded = false;
  const slow = new Promise((resolve) => setTimeout(resolve, 5)).then(() => {
    hasEnded = true;
  });
  const draining = { renderer: rowRenderer({}) };
  await expect(drain([Promise.reject(new Error("one")), slow], "promises", draining)).rejects.toThrow("one");
  expect(hasEnded).toBe(true);
  expect((await drain([1, Promise.resolve(2)], "promises", draining)).shown).toEqual([1, 2]);
});

describe("the source of --each", () => {
  const open = (result) => openItems({ invoke: () => result }, {}, undefined, "source");

  test("may be a list, an iterable or an Observable", async () => {
    expect(await open(Promise.resolve([1]))).toMatchObject({ isAsync: false, isList: true });
    expect(await open(new Set([1]))).toMatchObject({ isAsync: false, isList: false });
    const source = observable((observer) => {
      observer.next(1);
      observer.complete();
    });
    const { iterator, isAsync } = await open(source);
    expect([isAsync, await all(iterator)]).toEqual([true, [1]]);
  });

  test.each([
    [effect3, /source gave an Effect that nothing has run.*Effect\.runPromise/s],
    [query, /source gave a query that nothing has run.*result\.execute\(\)/s],
    [{ isErr: () => false, *[Symbol.iterator]() {} }, /a wrapped result. Let unwrap/],
    ["text", /gave neither/],
  ])("is refused if it is %o", (result, message) => expect(open(result)).rejects.toThrow(message));
});

describe("a call's own arguments", () => {
  const numbers = (length) => Array.from({ length }, (_, n) => n);
  const fill = () => "filled";

  test("share nothing that can be changed", () => {
    const make = () => ({ a: [{ n: 1 }], d: new Date(0), m: new Map([["k", []]]), s: new Set([1]), b: Buffer.of(1) });
    const shared = make();
    const own = createCopier()(shared, {}, fill);
    expect(own).toEqual(shared);
    own.a[0].n++;
    own.d.setTime(1);
    own.m.get("k").push(1);
    own.s.clear();
    own.b[0]++;
    expect(shared).toEqual(make());
  });

  test("share one copy of a large value once a second call has it too", () => {
    const copy = createCopier();
    const [table, tags, call] = [numbers(1001), numbers(1000), {}];
    const attempts = [1, 2].map(() => copy({ table, tags }, call, fill));
    const next = copy({ table, tags }, {}, fill);
    expect(new Set([table, ...attempts.map((own) => own.table)]).size).toBe(3);
    expect(next.table).toBe(attempts[1].table);
    expect(next.tags).not.toBe(attempts[1].tags);
  });

  test("have their placeholders filled in, however large they are", () => {
    const copy = createCopier();
    const list = [...numbers(2000), new Placeholder({ kind: "signal" })];
    for (const call of [{}, {}]) expect(copy(list, call, fill).at(-1)).toBe("filled");
  });
});

test("an Observable is run by itself, but in a list it is work that nothing has run", () => {
  const source = observable(() => {});
  expect(adviceOnUnrun(source, "observable")).toBeUndefined();
  expect(adviceOnUnrun([1, source], "list")).toMatch(/a list with an Observable.*lastValueFrom/s);
});
