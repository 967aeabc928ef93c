import { hash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { createBinder } from "../../src/bind/binder.ts";
import { Conventions } from "../../src/bind/conventions.ts";
import { Refusal } from "../../src/bind/given.ts";
import { ownValues } from "../../src/bind/own.ts";
import { decodeValue, encodeValue, placeholdersIn } from "../../src/model/encoding.ts";
import { describeCall } from "../../src/output/describe-call.ts";
import { argumentsDigest } from "../../src/record/identity/digests.ts";
import { valuesOfJob, writeJob } from "../../src/record/queue/format.ts";
import { restoreArguments } from "../../src/run/sources/restore.ts";
import { outcomeOf, reflected } from "../support/types.js";

const typed = reflected(`
  export class Address { zip!: string }
  export class User {
    email!: string; role: "member" | "admin" = "member"; home?: Address; price?: Money; id: string;
    private secret = 1; greet = () => "hi";
    constructor() { this.id = "new"; }
    get label() { return this.email; }
  }
  export class Money { #text: string; constructor(text: string) { this.#text = text; } toString() { return this.#text; } }
  export class Tag { text = ""; static from(text: string) { return new Tag(); } toJSON() { return this.text; } }
  export class Options { verbose = false }
  export class Db { name = "main"; constructor(url: string) {} }
  export class Model { id?: string; constructor(values?: {}) {} toJSON() { return {}; } }
  export class Seq { constructor(items: Iterable<unknown> | object) {} toString() { return ""; } }
  export class Amount { constructor(private value: string | number | Amount) {} toString() { return ""; } }
  export function model(model: Model) {}
  export function seq(seq: Seq) {}
  export function amount(amount: Amount) {}
  export class Signed extends Request {}
  export class Note { title: string; constructor(fields: { title: string; at?: Date; price?: Money }, log = false) {} }
  export class Thread { constructor(private props: { first: Note; replies: Note[]; next?: Thread }) {} }
  export class Copy { id!: number; constructor(fields: Copy) {} }
  export class Client { constructor(options: { url?: string }) {} }
  export class Service { constructor(deps: { name: string; repo: { find(): void } }) {} }
  export class Pair { constructor(fields: { a: number }, b: number) {} }
  export class Box<T> { constructor(fields: { value: T }) {} }
  export function note(note: Note) {}
  export function thread(thread: Thread) {}
  export function copy(copy: Copy) {}
  export function client(client: Client) {}
  export function service(service: Service) {}
  export function pair(pair: Pair) {}
  export function box(box: Box<string>) {}
  export function pinned(note: Note & { pin: number }) {}
  export function written(note: { title: string }) {}
  export function send(body: RequestInit["body"]) {}
  class Bare { n!: number }
  class Hidden { n = 1 }
  export function user(user: User) {}
  export function users(users: User[]) {}
  export function joined(user: Address & { n: number }) {}
  export function money(price: Money) {}
  export function tag(tag: Tag) {}
  export function options(options: Options) {}
  export function db(db: Db) {}
  export function bare(value: Bare) {}
  export function hidden(value: Hidden) {}
  export function holder(context: { user: User }) {}
  export function rival(user: User, options: { email?: string }) {}
  export function listed(ids: string[], options?: Options) {}
  export function day(day: Temporal.PlainDate) {}
  export function route(request: Request) {}
  export function signed(request: Signed) {}
  export function form(form: FormData) {}
  export function query(query: URLSearchParams) {}
  export function headers(headers: Headers) {}
  export function upload(file: File) {}
  export function load(id: number, done: (error: Error | null, name?: string) => void) {}
  export function watch(onError: (error: Error) => void) {}
  interface Event { a: string; b: string; c: string; d: string; e: string; f: string; g: { h: number; i: number }; j: { k: 1 } | null }
  export function handler(event: Event, context: { a(): void; b(): void; c(): void; d(): void }) {}
`);

function shown(binder) {
  const call = binder.bind();
  return call instanceof Refusal ? outcomeOf(call) : describeCall(call);
}
const checked = (line) => shown(typed.binder(line.split(" ")[0], line.split(" ").slice(1)));

test.each([
  ['user {"email":"a","home":{"zip":"01"}}', "user(User { email: 'a', home: Address { zip: '01' } })"],
  ["user --email a --price 1.50", "user(User { email: 'a', price: new Money('1.50') })"],
  ['user {"email":"a","price":1.5}', "user(User { email: 'a', price: new Money('1.5') })"],
  ["user admin", "user(admin)"],
  ['users [{"email":"a"}]', "users([ User { email: 'a' } ])"],
  ["joined --zip 1 --n 2", "joined(Address { zip: '1', n: 2 })"],
  ["note --title 5 --price 1.50", "note(new Note({ title: '5', price: new Money('1.50') }))"],
  ["note latest", "note(latest)"],
  [
    'thread --first.title a --replies [{"title":"b"}]',
    "thread(new Thread({ first: new Note({ title: 'a' }), replies: [ new Note({ title: 'b' }) ] }))",
  ],
  ["copy --id 5", "copy(new Copy({ id: 5 }))"],
  ['send {"name":"Ann"}', `send('{"name":"Ann"}')`],
  ["send []", "send('[]')"],
  ["send a=1", "send('a=1')"],
  ["money 007.10", "money(new Money('007.10'))"],
  ["amount 5", "amount(new Amount('5'))"],
  ["model --id 5", "model(Model { id: '5' })"],
  ["tag 5", "tag(Tag.from('5'))"],
  ["tag --text 5", "tag(Tag { text: '5' })"],
  ["options {}", "options(Options {})"],
  ["bare --n 1", "bare({ n: 1 })"],
  ["holder shared", "holder(shared)"],
  ["rival admin --email a", "rival(admin, { email: 'a' })"],
  ["listed a quiet", "listed([ 'a' ], quiet)"],
  ["day 2024-01-31", "day(PlainDate.from('2024-01-31'))"],
  ["route /a?b=1", "route(new Request('http://localhost/a?b=1', { method: 'GET', headers: [] }))"],
  [
    'signed https://a.test/ --body {"n":1.0} --headers.x-id 007',
    `signed(new Signed('https://a.test/', { method: 'POST', headers: [ [ 'x-id', '007' ] ], body: '{"n":1.0}' }))`,
  ],
  [
    "route --method put --body.n 1",
    "route(new Request('http://localhost/', { method: 'PUT', headers: [], body: { n: 1 } }))",
  ],
  ["form a=1&b=%20&a=3", "form(new FormData([ [ 'a', '1' ], [ 'b', ' ' ], [ 'a', '3' ] ]))"],
  ["form a=1 --form.b [1]", "form(new FormData([ [ 'a', '1' ], [ 'b', '[1]' ] ]))"],
  ["query --query.a 1 --query.a 2", "query(new URLSearchParams([ [ 'a', '1' ], [ 'a', '2' ] ]))"],
  ['headers {"a":5}', "headers(new Headers([ [ 'a', '5' ] ]))"],
  ["load 1", "load(1, <callback>)"],
  ["load 1 log", "load(1, log)"],
])("%s", (line, expected) => expect(checked(line)).toBe(expected));

test.each([
  ["user", "missing <user>"],
  ["options", "missing <options>"],
  ["user {}", "missing user.email"],
  ['user {"email":"a","secret":2}', 'no field "secret"'],
  ['user {"email":"a","price":0.12345678901234567}', "put it in quotes"],
  ["model 42", "<model> expects"],
  ["seq 42", "the name of an exported Seq"],
  ["note {}", "missing note.title"],
  ["client", "missing <client>"],
  ["service {}", "the name of an exported Service"],
  ["pair {}", "the name of an exported Pair"],
  ["box {}", "the name of an exported Box"],
  ["pinned {}", "the name of an exported Note &"],
  ["db {}", "the name of an exported Db"],
  ["hidden --n 2", "Hidden, which isn't exported"],
  ["route localhost:3000/a", "a URL such as"],
  ["route / --method GET --body x", "can't have a body"],
  ['headers {"a:":"b"}', "can't have the header"],
  ["upload 1.png", ":file"],
  ["watch", "missing <onError>"],
])("%s is refused", (line, reason) => expect(checked(line)).toContain(reason));

test("instances nest, survive being sent as JSON, and are digested by what was written", () => {
  const { args } = typed.binder("user", ["--email", "a", "--price", "1.50"]).bind();
  const same = (need) => need;
  const received = decodeValue(JSON.parse(JSON.stringify(encodeValue(args, same))), same);
  expect(placeholdersIn(received).map(({ need }) => need.maker.ref.name)).toEqual(["User", "Money"]);
  const written = JSON.stringify([[["object", ["email", "a"], ["price", ["value", "1.50"]]]], [], null]);
  expect(argumentsDigest({ args: received }, String).digest).toBe(hash("sha256", written, "hex").slice(0, 32));
});

test("an interface that becomes a class with a constructor stays the same call", () => {
  const digest = (name) => argumentsDigest(typed.binder(name, ["--title", "a"]).bind(), String).digest;
  expect(digest("note")).toBe(digest("written"));
});

test("a queue gives back a constructed instance", async () => {
  const binder = typed.binder("thread", ["--replies", "[]"], { isForRows: true });
  const name = { number: 1, origin: { file: "rows", line: 1, conventions: new Conventions() } };
  const call = binder.bind({ kind: "value", value: { first: { title: "5", at: "2024-03-01" } }, origin: name.origin });
  const job = JSON.parse(JSON.stringify(writeJob(name, ownValues(call))));
  const restored = await restoreArguments(binder)(name, valuesOfJob(job));
  expect(describeCall(restored.call)).toBe(describeCall(call));
  expect(describeCall(call)).toContain("first: new Note({ title: '5', at: 2024-03-01T00:00:00.000Z })");
});

describe("--partial", () => {
  const partial = (...words) =>
    outcomeOf(createBinder(typed.module, typed.lookup("handler", { partial: true }).target, words).bind());

  test("leaves fields out, and makes an omitted object {}", () =>
    expect(partial("--g.h", "2")).toEqual([{ g: { h: 2 }, j: {} }, {}]));
  test("still checks what is given", () => expect(partial("--g.h", "x")).toContain("expects a number"));
  test("is named after five missing fields", () => {
    const lines = checked("handler {} context").split("\n");
    expect(lines).toHaveLength(6);
    expect(lines[5]).toMatch(/^3 more fields are missing.*--partial/);
  });
});

describe("JavaScript", () => {
  const loose = reflected(
    `/** @param {Missing} a */ export function f(a) {}
     export const User = /** @type {{ new (): object, find(): void }} */ (make());
     export default User;`,
    { name: "m.js" },
  );

  test("a JSDoc type that can't be resolved is no type", () => {
    expect(loose.lookup("f").target.unresolvedInJsDoc).toEqual(["Missing"]);
    expect([loose.bind("f", "5"), loose.bind("f")]).toEqual([[5], []]);
  });
  test.each([
    ["User.byEmail", "found"],
    ["byEmail", "found"],
  ])("%s is left until the module is loaded", (name, kind) => expect(loose.lookup(name).kind).toBe(kind));
  test("in TypeScript an undeclared member is unknown", () =>
    expect(typed.lookup("User.byEmail").kind).toBe("unknown"));
});
