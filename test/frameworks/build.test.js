import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { writeFiles } from "../support/folder.js";
import { lines, printed, project } from "../support/shell.js";
import { image } from "./images.js";
import { sql, startPostgres, startRedis } from "./servers.js";
import { app, FRAMEWORKS, INSTALLED } from "./support.js";

/** The shell of the tests leaves this out, and a registry may need it. */
const ONLINE = `export NODE_EXTRA_CA_CERTS='${process.env.NODE_EXTRA_CA_CERTS ?? ""}'`;
const CRC_OF_007 = "3167858558";

let postgres;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => postgres?.stop());

async function succeeds(running) {
  const seen = await running;
  expect(seen.status, seen.stderr).toBe(0);
  return seen;
}

function expectSelfContained({ targets, files }) {
  expect(targets().filter((target) => !target.startsWith("out/"))).toEqual([]);
  expect(files().filter((file) => /\/\.env|\/@vercel\/nft\//.test(file))).toEqual([]);
}

/** Lends a project the tracer, and none of the other packages here. */
function lendTracer(cwd) {
  mkdirSync(join(cwd, "node_modules/@vercel"), { recursive: true });
  symlinkSync(join(INSTALLED, "@vercel/nft"), join(cwd, "node_modules/@vercel/nft"));
}

test("NestJS finds TypeORM's entities by glob, beside the packages of npm ci --omit=dev", async ({
  onTestFinished,
}) => {
  const source = app("built-nestjs");
  const production = project({});
  for (const file of ["package.json", "package-lock.json", ".npmrc", "built-nestjs/package.json"])
    cpSync(join(FRAMEWORKS, file), join(production.cwd, file));
  await Promise.all([
    succeeds(source.sh("callfn --build out")),
    succeeds(production.sh(`${ONLINE}; npm ci --omit=dev --prefer-offline -w built-nestjs`)),
  ]);
  const folders = { out: join(source.cwd, "out"), node_modules: join(production.cwd, "node_modules") };
  const { run, files } = image(folders, dirname(source.cwd), onTestFinished);

  expect(files().filter((file) => /^node_modules\/(@types\/pg|tsx|callfn)\//.test(file))).toEqual([]);
  expect(await run("UsersService.enrol 007 no", { DATABASE_URL: postgres.url })).toEqual(printed("note 1"));
  expect(await sql(postgres.url, "select * from users, notes")).toBe("007|f|1|enrolled 007\n");
});

test("Next.js with Drizzle, standalone, finishes the backfills that its source began", async ({ onTestFinished }) => {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  await sql(postgres.url, "create table accounts as select generate_series(1, 5) as id, 0 as credits");
  const backfill = "--each everyAccount --key id credit";
  const keepers = [
    [`--journal ${postgres.url}`, {}],
    ["--queue credits", { CALLFN_QUEUE_URL: postgres.url }],
    ["--queue credits", { CALLFN_QUEUE_URL: redis.url }],
  ];

  const source = app("built-nextjs");
  writeFiles(source.cwd, { ".env": `DATABASE_URL=${postgres.url}\n` });
  for (const [keeper, { CALLFN_QUEUE_URL = "" }] of keepers) {
    const begun = source.sh(
      `CALLFN_QUEUE_URL=${CALLFN_QUEUE_URL} callfn --dotenv .env ${keeper} --limit 2 ${backfill}`,
    );
    expect((await succeeds(begun)).stdout).toBe(lines(1, 2));
  }
  await succeeds(source.sh("callfn --build out --standalone"));
  const shipped = image({ out: join(source.cwd, "out") }, dirname(source.cwd), onTestFinished);
  const run = (words, env) => succeeds(shipped.run(words, { DATABASE_URL: postgres.url, ...env }));

  expectSelfContained(shipped);
  for (const [keeper, env] of keepers) expect((await run(`${keeper} ${backfill}`, env)).stdout).toBe(lines(3, 4, 5));
  expect(await sql(postgres.url, "select distinct credits from accounts")).toBe("3\n");
  expect(JSON.parse((await run("show 1")).stdout)).toEqual({ id: 1, credits: 3 });

  // In a new database BullMQ also runs its migrations.
  await sql(postgres.url, "create database fresh");
  const fresh = { CALLFN_QUEUE_URL: postgres.url.replace(/postgres$/, "fresh") };
  expect((await run(`--queue credits ${backfill}`, fresh)).stdout).toBe(lines(1, 2, 3, 4, 5));
});

describe.each(["", "--standalone"])("--build %s", (flag) => {
  test("a pnpm workspace, whose package of TypeScript has a dependency of its own", async ({ onTestFinished }) => {
    const source = project({});
    cpSync(join(FRAMEWORKS, "pnpm-workspace"), source.cwd, { recursive: true });
    source.write({
      "packages/billing/src/index.ts": `import debug from "debug";
        import { type Id, owner } from "@/config";
        export type InvoiceId = Id;
        export const invoice = (id: InvoiceId) => [owner, JSON.stringify(id), debug.humanize(60_000)].join(" ");`,
    });
    const pnpm = `${INSTALLED}/.bin/pnpm --prefer-offline --ignore-scripts --package-import-method copy`;
    await succeeds(source.sh(`${ONLINE}; ${pnpm} --filter @shop/billing add debug@4.4.3 && ${pnpm} install`));
    lendTracer(source.cwd);
    await succeeds(source.sh(`cd packages/api && callfn --build out ${flag} src/orders.ts`));

    const folders = { out: join(source.cwd, "packages/api/out") };
    if (!flag) {
      const deploy = "--filter @shop/api --prod --config.node-linker=hoisted deploy --legacy deployed";
      await succeeds(source.sh(`${ONLINE}; ${pnpm} ${deploy}`));
      folders.node_modules = join(source.cwd, "deployed/node_modules");
    }
    const shipped = image(folders, source.cwd, onTestFinished);
    if (flag) expectSelfContained(shipped);
    expect(await shipped.run("src/orders.ts bill 7 007")).toEqual(printed('api 7, billing "007" 1m'));
  });

  test("a package with a native addon", async ({ onTestFinished }) => {
    const source = project(
      { "sums.ts": 'import { crc32 } from "@node-rs/crc32";\nexport const sum = (text: string) => crc32(text);' },
      { type: "module", dependencies: { "@node-rs/crc32": "*" } },
    );
    cpSync(join(INSTALLED, "@node-rs"), join(source.cwd, "node_modules/@node-rs"), { recursive: true });
    if (flag) lendTracer(source.cwd);
    await succeeds(source.sh(`callfn --build out ${flag} sums.ts`));
    const folders = { out: join(source.cwd, "out"), ...(!flag && { node_modules: join(source.cwd, "node_modules") }) };
    const { run, targets } = image(folders, source.cwd, onTestFinished);
    expect(targets()).toEqual([]);
    expect(await run("sums.ts sum 007")).toEqual(printed(CRC_OF_007));
  });
});

test("--standalone carries what packages load and read, and nothing of the project's", async ({ onTestFinished }) => {
  const dual = (name, exports) => ({
    [`node_modules/${name}/package.json`]: { name, exports },
    [`node_modules/${name}/a.mjs`]: `export const name = "${name} a";`,
    [`node_modules/${name}/b.cjs`]: `exports.name = "${name} b";`,
  });
  const source = project({
    ...dual("dual", { import: "./a.mjs", require: "./b.cjs" }),
    ...dual("sync", { node: { "module-sync": "./a.mjs", default: "./b.cjs" } }),
    ...dual("direct", { "module-sync": "./a.mjs", default: "./b.cjs" }),
    ...dual("driver", "./b.cjs"),
    ...dual("tool", "./b.cjs"),
    "node_modules/bare/package.json": { name: "bare", exports: { "./*": { import: "./esm/*" } } },
    "node_modules/bare/esm/server.js": 'exports.name = "bare";',
    "node_modules/outer/package.json": { name: "outer", type: "module", main: "main.js" },
    "node_modules/outer/main.js": `import { name } from "dual";
      import bare from "bare/server";
      import inner from "inner";
      export const names = (driver) => [name, bare.name, ...inner(driver)];`,
    "node_modules/inner/package.json": {
      peerDependencies: { driver: "*", tool: "*" },
      optionalDependencies: { "inner-here": "*", "inner-elsewhere": "*" },
    },
    "node_modules/inner-here/package.json": { os: [process.platform] },
    "node_modules/inner-here/bin/engine": "",
    "node_modules/inner/data/.env": "KEY=secret",
    "node_modules/inner/data/word.txt": "word",
    "node_modules/inner/unused.js": "",
    "node_modules/inner/index.js": `const { readFileSync } = require("node:fs");
      const { join } = require("node:path");
      const read = (name) => readFileSync(join(__dirname, "data", name), "utf8");
      module.exports = (driver) => [require("dual").name, require("sync").name, read("word.txt"), require(driver).name];
      module.exports.settings = () => [
        readFileSync(join(process.cwd(), "private.json")),
        readFileSync(join(__dirname, "../../private.json")),
        readFileSync(join(__dirname, "../../names.ts")),
      ];`,
    "package.json": {
      type: "module",
      dependencies: { direct: "*", driver: "*", outer: "*" },
      devDependencies: { tool: "*" },
    },
    "private.json": {},
    "names.ts": `import { name } from "direct";
      import { names } from "outer";
      export const all = (driver: string) => [name, ...names(driver)].join();`,
  });
  const missing = await source.sh("callfn --build out --standalone names.ts");
  expect(missing).toMatchObject({ status: 2, stderr: expect.stringContaining("npm install -D @vercel/nft") });

  lendTracer(source.cwd);
  await succeeds(source.sh("callfn --build out --standalone names.ts"));
  const shipped = image({ out: join(source.cwd, "out") }, source.cwd, onTestFinished);
  expectSelfContained(shipped);
  expect(shipped.files().filter((file) => /private|unused\.js|names\.ts$|\/tool\//.test(file))).toEqual([]);
  expect(shipped.files()).toContain("out/node_modules/inner-here/bin/engine");
  expect(await shipped.run("names.ts all driver")).toEqual(printed("direct a,dual a,bare,dual b,sync a,word,driver b"));
});
