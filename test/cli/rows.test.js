import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { lines, sharedProject, until } from "../support/shell.js";

const place = sharedProject("m.ts", {
  "m.ts": `import { setTimeout as sleep } from "node:timers/promises";
    type Order = { id: number };
    const open = new Set([1, 2, 3, 4, 5, 6, 7]);
    export async function* unbilled(): AsyncGenerator<Order> {
      while (open.size > 0) yield* [...open].slice(0, 3).map((id) => ({ id }));
    }
    export function* unbilledNow(): Generator<Order> {
      while (open.size > 0) yield* [...open].slice(0, 3).map((id) => ({ id }));
    }
    export async function* endless(): AsyncGenerator<Order> {
      for (let n = 0; ; n++) { if (n === 50) process.kill(process.pid, "SIGINT"); yield { id: 1 }; }
    }
    export const twice = (): Order[] => [{ id: 1 }, { id: 1 }, { id: 2 }];
    export const ids = () => [7, 8];
    export const accounts = () => [{ account_id: 7 }];
    export async function bill({ id }: Order) { await sleep(5); open.delete(id); return id; }
    export const billAll = async (orders: Order[]) => (await Promise.all(orders.map(bill))).join();
    export const dry = ({ id }: Order) => id;
    export const echo = (id: number) => id;
    export const show = (account: { account_id: number }) => account.account_id;
    export function spoil(id: number, table: number[]) { table.shift(); return id; }
    const customer = { balance: 0 };
    export const orders = [1, 2].map((id) => ({ id, customer }));
    export function charge(order: { id: number; customer: { balance: number } }) { order.customer.balance++; return order.id; }
    export const resize = ({ id, size = 10 }: { id: number; size?: number }) => id * size;
    export const three = [1, 2, 3];
    export const attempt = (id: number) => ({ ok: id === 1 });
    export function spin(id: number) { while (id === 3); return { id }; }`,
  "other.ts": "export const echo = (id: number) => id;",
  table: lines(...Array(2000).keys()),
  ".env.staging": "",
  two: "1\n2\n",
});
const { sh } = place;

describe.concurrent("a source that asks again for what is pending", () => {
  test.for([
    ["--each unbilled -c 3 m.ts bill", lines(1, 2, 3, 4, 5, 6, 7)],
    ["--each unbilledNow -c 5 m.ts bill", lines(1, 2, 3, 4, 5, 6, 7)],
    ["--each unbilled --chunk 5 m.ts billAll", lines("1,2,3", "4,5,6", "7")],
    ["--each twice --chunk 2 m.ts billAll", lines("1,2")],
  ])("has each row called once under a key: %s", async ([words, stdout], { expect }) => {
    expect(await sh(`callfn --key id ${words}`)).toMatchObject({ stdout, status: 0 });
  });

  test("is stopped before a second call with no key, unless it is a list", async ({ expect }) => {
    expect(await sh("callfn --each unbilled -c 5 m.ts dry")).toEqual({
      stdout: lines(1, 2, 3),
      stderr: expect.stringContaining("Add --key id"),
      status: 1,
    });
    expect(await sh("callfn --each twice -c 5 m.ts bill")).toMatchObject({ stdout: lines(1, 1, 2), status: 0 });
  });

  test("is stopped once it gives only earlier keys, and hears a signal until then", async ({ expect }) => {
    const { stdout, stderr, status } = await sh("callfn --each unbilled --key id m.ts dry");
    expect({ stdout, status }).toEqual({ stdout: lines(1, 2, 3), status: 1 });
    expect(stderr).toContain("has given only earlier keys for 100,000 rows");
    expect(stderr.split("\n").length).toBeLessThan(30);
    const interrupted = await sh("callfn --each endless --key id m.ts dry");
    expect(interrupted.status).toBe(130);
    expect(interrupted.stderr).not.toContain("only earlier keys");
  });
});

describe.concurrent("a journal", () => {
  test("knows its rows although a call changes a shared value that is too large to copy", async ({ expect }) => {
    const run = "callfn --journal spoiled --batch two m.ts spoil --table:file table";
    expect((await sh(`${run} && ${run}`)).stdout).toBe(lines(1, 2));
  });

  test("knows a list's items although a call changes an object that they have in common", async ({ expect }) => {
    const run = "callfn --journal common --each orders m.ts charge";
    expect((await sh(`${run} && ${run}`)).stdout).toBe(lines(1, 2));
  });

  test("knows a keyed row whether or not a default of its own object is written out", async ({ expect }) => {
    const run = "callfn --journal sized --key id --limit 1";
    const rows = "--batch <(printf '{\"id\":%s}\\n' 1 2 3) m.ts resize";
    const { stdout } = await sh(`${run} --each twice m.ts resize; ${run} ${rows} --size 10; ${run} ${rows}`);
    expect(stdout).toBe(lines(10, 20, 30));
  });

  test("matches a key's name for items as for columns", async ({ expect }) => {
    const scalars = "callfn --journal scalars --key id";
    expect((await sh(`${scalars} --each ids m.ts echo && seq 7 9 | ${scalars} --batch - m.ts echo`)).stdout).toBe(
      lines(7, 8, 9),
    );
    expect(await sh("callfn --key accountId --each accounts m.ts show")).toMatchObject({ stdout: "7\n", status: 0 });
  });

  test("stops a pipe at the row that another mode made, and only warns between a mode and none", async ({ expect }) => {
    const run = (mode, ...rows) =>
      sh(`printf '%s\\n' ${rows.join(" ")} | callfn ${mode} --journal modes --batch - m.ts echo`);
    await run("--env staging", 2);
    const production = await run("--env production", 1, 2, 3);
    expect(production).toMatchObject({
      stdout: "1\n",
      stderr: expect.stringContaining("row 2 would be skipped"),
      status: 1,
    });
    expect(await run("", 2, 3)).toMatchObject({
      stdout: "3\n",
      stderr: expect.stringMatching(/^warning: .*--env staging/),
      status: 0,
    });
  });

  test("names the other module that it holds a function for", async ({ expect }) => {
    const run = "callfn --journal moved --batch two";
    const { stdout, stderr } = await sh(`${run} m.ts echo && ${run} other.ts echo`);
    expect(stdout).toBe(lines(1, 2, 1, 2));
    expect(stderr).toContain("holds calls of echo only for m.ts");
  });

  test("refuses a glob that matches a module under two extensions", async ({ expect }) => {
    place.write({ "steps/1.ts": "export const up = () => 1;", "steps/1.js": "export const up = () => 1;" });
    const stderr = expect.stringContaining("both steps/1.js and steps/1.ts");
    expect(await sh("callfn --journal twins 'steps/*' up")).toEqual({ stdout: "", stderr, status: 2 });
    expect(await sh("callfn 'steps/*' up")).toEqual({ stdout: "1\n1\n", stderr, status: 0 });
  });

  test("has no row whose result is lost when SIGTERM ends a table of synchronous calls", async ({ expect }) => {
    const { child, ended } = place.spawn(..."--journal drawn --format table --each three m.ts spin".split(" "));
    await until(() => existsSync(join(place.cwd, "drawn")) && place.read("drawn").includes('"row":2'));
    child.kill("SIGTERM");
    expect(await ended).toMatchObject({ stdout: lines("id", "──", " 1", " 2"), status: "SIGTERM" });
  });
});

test("a batch warns once of results that mean failure, and counts them", async ({ expect }) => {
  expect(await sh("seq 3 | callfn --batch - m.ts attempt > /dev/null")).toEqual({
    stdout: "",
    stderr: lines(
      "warning: row 2 counts as done, although the result has ok: false. To have such a row fail, add -e",
      "3 rows: 3 succeeded (2 with a result that means failure)",
    ),
    status: 0,
  });
});

test.concurrent.for([
  ["env://NO_SUCH_URL", "the variable NO_SUCH_URL, which is not set"],
  ["mysql://app:hunter2@127.0.0.1/db", "must be like postgres://"],
  ["postgres://app:hunter2@127.0.0.1:1/db", "cannot reach the journal at postgres://127.0.0.1:1/db"],
])("--journal %s is exit 2, and shows no password", async ([url, message], { expect }) => {
  const { stderr, status } = await sh(`callfn --journal ${url} m.ts echo 1`);
  expect({ stderr, status }).toEqual({ stderr: expect.stringContaining(message), status: 2 });
  expect(stderr).not.toContain("hunter2");
});
