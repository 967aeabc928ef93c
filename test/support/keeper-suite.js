import { existsSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, test } from "vitest";
import { seeded } from "./arbitraries.js";
import { lines, project } from "./shell.js";

/* What every keeper must do. */

const TASKS = `
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

type Order = { tenant: string; id: number };
type Options = { region: string; retries?: number; tags?: string[] };
const { LOG = "", ROWS = "3", STOP = "", AT } = process.env;
const isMade = (id: number) => existsSync(LOG) && readFileSync(LOG, "utf8").includes("<" + id + " ");

export const list = (): Order[] => Array.from({ length: Number(ROWS) }, (_, n) => ({ tenant: "t" + (n % 2), id: n + 1 }));
export async function* cursor(): AsyncGenerator<Order> { yield* list(); }
export async function* pending(): AsyncGenerator<Order> {
  for (let page; (page = list().filter(({ id }) => !isMade(id)).slice(0, 4)).length > 0; ) yield* page;
}

export async function many(orders: Order[], options: Options, speed = 1) {
  const ids = orders.map(({ id }) => id);
  if (STOP === "throw" && ids.includes(Number(AT))) throw new Error("not now");
  if (STOP.startsWith("SIG") && ids.includes(Number(AT))) process.kill(process.pid, STOP);
  const given = JSON.stringify([options.region, options.retries, options.tags, speed]);
  options.retries ??= 3;
  options.tags?.shift();
  for (const order of orders.splice(0)) order.id = -1;
  await sleep(ids[0] % 4);
  appendFileSync(LOG, ids.map((id) => "<" + id + " " + given + ">\\n").join(""));
}
export const one = (order: Order, options: Options, speed = 1) => many([order], options, speed);
`;

const SOURCES = {
  csv: (rows) => `--batch ${rows}.csv`,
  jsonl: (rows) => `--batch ${rows}.jsonl`,
  pipe: (rows) => `--batch <(cat ${rows}.jsonl)`,
  list: () => "--each list",
  cursor: () => "--each cursor",
  pending: () => "--each pending",
};
const SHARED = [
  "--region eu --tags a",
  `--options '{"tags":["a"],"region":"eu"}'`,
  `--options '{"region":"eu"}' --tags a --speed 1`,
];
/** Each list holds spellings of one key. */
const KEYS = [[""], ["--key id", "--key ID"], ["--key tenant --key id", "--key id,Tenant"]];

const upTo = (last) => Array.from({ length: last }, (_, index) => index + 1);
const madeOnce = (rows) =>
  upTo(rows)
    .map((id) => `<${id} ["eu",null,["a"],1]>`)
    .sort();

/**
 * `optionsFor(name)` gives the words that keep a record under a new name. A keeper that `readsAllFirst` can't take a
 * source that asks again. `runs` is for the property.
 */
export function keeperSuite({ optionsFor, variables = () => "", readsAllFirst = false, runs }) {
  const place = project({ "m.ts": TASKS, ".env.staging": "" });
  let made = 0;

  /** A record and a log of its own, in the one project. */
  function fresh(rows = 3) {
    const name = `k${++made}`;
    const orders = upTo(rows).map((id) => ({ tenant: `t${(id - 1) % 2}`, id }));
    place.write({
      [`${name}.csv`]: lines("Tenant,ID", ...orders.map(({ tenant, id }) => `${tenant},0${id}`)),
      [`${name}.jsonl`]: lines(...orders.map((order) => JSON.stringify(order))),
    });
    return {
      name,
      run: (words, more = "") =>
        place.sh(`${variables(name)} LOG=${name}.log ROWS=${rows} ${more} callfn ${optionsFor(name)} ${words}`),
      log: () =>
        existsSync(join(place.cwd, `${name}.log`)) ? place.read(`${name}.log`).trim().split("\n").sort() : [],
    };
  }

  beforeAll(() => place.sh("LOG=warm callfn --each list m.ts one --region eu"));

  test.concurrent.for(KEYS)(
    "knows a row from every source and in every spelling, under %j",
    async (keys, { expect }) => {
      const sources = ["csv", "jsonl", "pipe", "list", "cursor"];
      const { name, run, log } = fresh(sources.length);
      // Each run is spelled otherwise than all before it, and must go on with the very next row.
      for (const [index, source] of sources.entries()) {
        const words = `${keys[index % keys.length]} ${SOURCES[source](name)} m.ts one ${SHARED[index % SHARED.length]}`;
        expect(await run(`--limit 1 ${words}`), words).toMatchObject({ status: 0 });
        expect(log(), words).toEqual(madeOnce(index + 1));
      }
    },
  );

  test.concurrent("refuses a resume in doubt before any call, and names the way out", async ({ expect }) => {
    const { name, run } = fresh();
    const write = (parameters) =>
      place.write({ [`${name}.ts`]: `export const f = (${parameters}) => from + to + at.getDate();` });
    write("from: string, to: string, at: Date");
    place.write({ [`${name}.csv`]: "from,to,at\na,b,2025-06-01 10:00\nb,a,2025-06-01 10:00\n" });
    const words = `--batch ${name}.csv ${name}.ts f`;
    expect(await run(`--env staging --limit 1 ${words}`, "TZ=UTC")).toMatchObject({ status: 0, stdout: "ab1\n" });

    const refused = (reason) => ({ status: 2, stdout: "", stderr: expect.stringMatching(reason) });
    expect(await run(`--env production ${words}`, "TZ=UTC")).toEqual(refused(/--env staging/));
    expect(await run(`--env staging --key from ${words}`, "TZ=UTC")).toEqual(refused(/Give no --key/));
    expect(await run(`--env staging ${words}`, "TZ=Asia/Tokyo")).toEqual(refused(/Run with TZ=UTC/));
    write("to: string, from: string, at: Date");
    expect(await run(`--env staging ${words}`, "TZ=UTC")).toEqual(refused(/were \(from, to, at\)/));
    write("from: string, to: string, at: Date, added = 1");
    expect(await run(`--env staging ${words}`, "TZ=UTC")).toMatchObject({ status: 0, stdout: "ba1\n" });
  });

  test.concurrent("goes on after its module is renamed to another extension", async ({ expect }) => {
    const { name, run } = fresh();
    place.write({ [`${name}.js`]: "export const f = (n) => n;", [`${name}.txt`]: "1\n2\n" });
    expect(await run(`--limit 1 --batch ${name}.txt ${name}.js f`)).toMatchObject({ status: 0, stdout: "1\n" });
    renameSync(join(place.cwd, `${name}.js`), join(place.cwd, `${name}.ts`));
    expect(await run(`--batch ${name}.txt ${name}.ts f`)).toMatchObject({ status: 0, stdout: "2\n" });
    rmSync(join(place.cwd, `${name}.ts`));
  });

  test.concurrent("makes each row once over its reruns, however each is spelled, run and stopped", async ({
    expect,
  }) => {
    const attempt = fc.record({
      source: fc.constantFrom(...Object.keys(SOURCES)),
      spelling: fc.nat(5),
      chunk: fc.integer({ min: 1, max: 6 }),
      overlap: fc.constantFrom("", "-c 2", "-c 5", "--threads 2"),
      stop: fc.constantFrom("limit", "throw", "SIGINT", "SIGTERM", "SIGHUP"),
      at: fc.integer({ min: 1, max: 14 }),
    });
    const scenario = fc.tuple(
      fc.constantFrom(...KEYS),
      fc.boolean(),
      fc.array(attempt, { minLength: 2, maxLength: 4 }),
    );
    const property = fc.asyncProperty(scenario, async ([keys, isChunked, attempts]) => {
      const { name, run, log } = fresh(14);
      for (const [index, { source, spelling, chunk, overlap, stop, at }] of attempts.entries()) {
        const isLast = index === attempts.length - 1;
        const from = source === "pending" && (keys[0] === "" || readsAllFirst) ? "cursor" : source;
        const words = [
          stop === "limit" && !isLast ? `--limit ${at}` : "",
          `${keys[spelling % keys.length]} ${SOURCES[from](name)} ${overlap}`,
          isChunked ? `--chunk ${chunk} m.ts many` : "m.ts one",
          SHARED[spelling % SHARED.length],
        ].join(" ");
        const { status, stderr } = await run(words, isLast ? "" : `STOP=${stop} AT=${at}`);
        expect(isLast || stop === "limit" ? [0] : [0, 1, 129, 130, 143, stop], `${words}\n${stderr}`).toContain(status);
      }
      expect(log()).toEqual(madeOnce(14));
    });
    await fc.assert(property, { ...seeded(runs), endOnFailure: true });
  }, 240_000);
}
