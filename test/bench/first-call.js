import { execFileSync } from "node:child_process";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { printRatio, printResults, race, ratio } from "./measure.js";
import { callfn, empty, folder, installed, settle, tsx, write } from "./scratch.js";

const TABLES = 12;
const PACKAGES = ["drizzle-orm@0.45", "typeorm@1", "reflect-metadata@0.2", "pg@8", "@types/pg@8", "@types/node@24"];

const entrantsFor = (name) => ({
  wrapper: tsx(`wrappers/${name}.ts`, "7"),
  callfn: callfn(`scripts/${name}.ts`, name, "7"),
});
const [FIRST, SECOND, SUPPLIED] = ["order", "report", "refund"].map(entrantsFor);

/** An application whose packages have large declarations, as one with a database has. */
export async function firstCall() {
  const cwd = installed("shop", PACKAGES);
  writeShop();
  await settle();
  const title = `${3 * TABLES + 8} files on Drizzle and TypeORM`;
  /** Each entrant has caches of its own, callfn's and tsx's, and `prepare` gets to fill them. */
  async function measure(what, entrants, prepare, ...limits) {
    const withCaches = Object.entries(entrants).map(([name, entrant]) => {
      const caches = join(folder, `shop-caches-${name}`);
      const env = { CALLFN_CACHE_DIR: join(caches, "callfn"), TMPDIR: caches };
      return [name, { ...entrant, env, before: () => prepare({ name, caches, env }) }];
    });
    const results = await race(Object.fromEntries(withCaches), { cwd, rounds: 5 });
    printResults(`${title}: ${what}`, results);
    printRatio("callfn / wrapper", ratio(results.callfn, results.wrapper), ...limits);
  }

  await measure("the first call", FIRST, ({ caches }) => empty(caches), 1.6, 1);
  await measure("warm", FIRST, () => {}, 0.6, 0.4);
  let edits = 0;
  const edit = () =>
    appendFileSync(join(cwd, "src/queries/query0.ts"), `export const edit${edits++} = ${Date.now()};\n`);
  await measure("after a file is edited", FIRST, edit, 0.85, 0.6);
  await settle();
  const callFirst = ({ name, caches, env }) => {
    const [command, ...args] = FIRST[name].command;
    empty(caches);
    execFileSync(command, args, { cwd, env: { ...process.env, ...env } });
  };
  await measure("the first call into a second module", SECOND, callFirst, 1.2, 0.8);
  // Here Drizzle's declarations must be read, to see that the setup file's `db` fits.
  await measure("the first call of a function with a db parameter", SUPPLIED, ({ caches }) => empty(caches));
  await measure("that function, after a file is edited", SUPPLIED, edit, 0.85, 0.6);
}

function writeShop() {
  const each = (line) => Array.from({ length: TABLES }, (_, n) => line(n)).join("\n");
  const compilerOptions = {
    ...{ strict: true, module: "nodenext", target: "es2022", skipLibCheck: true, paths: { "@/*": ["./src/*"] } },
    ...{ experimentalDecorators: true, emitDecoratorMetadata: true },
  };
  const files = {
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "callfn.setup.ts": 'import { connect } from "@/db";\nexport const db = () => connect();',
    "src/schema.ts": each((n) => `export * from "./tables/table${n}";`),
    "src/db.ts": `import { drizzle } from "drizzle-orm/node-postgres";
      import * as schema from "./schema";
      export const connect = () => drizzle.mock({ schema });
      export type Db = ReturnType<typeof connect>;`,
    "src/legacy.ts": `import "reflect-metadata";
      import { DataSource } from "typeorm";
      ${each((n) => `import { Record${n} } from "./entities/record${n}";`)}
      export const legacy = new DataSource({ type: "postgres", entities: [${each((n) => `Record${n},`)}] });`,
    "src/queries.ts": each((n) => `export * from "./queries/query${n}";`),
    ...task("order", "", "return byId0(connect(), id).toSQL().sql;"),
    ...task("report", "", "return byId1(connect(), id).toSQL().sql;"),
    ...task("refund", "db: Db, ", "return byId2(db, id).toSQL().sql;"),
  };
  for (let n = 0; n < TABLES; n++) {
    files[`src/tables/table${n}.ts`] = `import { integer, pgTable, serial, text, timestamp } from "drizzle-orm/pg-core";
      export const table${n} = pgTable("table${n}", {
        id: serial("id").primaryKey(), name: text("name").notNull(), total: integer("total"), placed: timestamp("placed"),
      });`;
    files[`src/queries/query${n}.ts`] = `import { eq } from "drizzle-orm";
      import type { Db } from "@/db";
      import { table${n} } from "@/schema";
      export const byId${n} = (db: Db, id: number) => db.select().from(table${n}).where(eq(table${n}.id, id));`;
    files[`src/entities/record${n}.ts`] = `import { Column, Entity, PrimaryGeneratedColumn } from "typeorm";
      @Entity()
      export class Record${n} {
        @PrimaryGeneratedColumn() id!: number;
        @Column("text") name!: string;
        @Column("timestamptz") placed!: Date;
      }`;
  }
  for (const [name, text] of Object.entries(files)) write(`shop/${name}`, `${text}\n`);
}

/** A module that uses both packages, and its wrapper. */
const task = (name, supplied, body) => ({
  [`scripts/${name}.ts`]: `import { connect, type Db } from "@/db";
    import { legacy } from "@/legacy";
    import { byId0, byId1, byId2 } from "@/queries";
    export async function ${name}(${supplied}id: number) {
      if (legacy.isInitialized) await legacy.destroy();
      ${body}
    }`,
  [`wrappers/${name}.ts`]: `import { connect } from "@/db";
    import { ${name} } from "../scripts/${name}";
    ${name}(${supplied && "connect(), "}Number(process.argv[2])).then((result) => console.log(result));`,
});
