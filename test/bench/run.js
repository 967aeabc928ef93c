// npm run bench [-- name…] runs the named parts, or all. docs/performance.md gives the method.
import { cpus } from "node:os";
import { application } from "./application.js";
import * as backfills from "./backfills.js";
import * as batches from "./batches.js";
import { build } from "./build.js";
import { firstCall } from "./first-call.js";
import { postgresJournal } from "./postgres-journal.js";
import * as queues from "./queues.js";
import { prepareScratch } from "./scratch.js";
import * as startUp from "./start-up.js";
import { status } from "./status.js";
import { tasks } from "./tasks.js";
import { wideTables } from "./wide-tables.js";
import { workbook } from "./workbook.js";

const parts = {
  application,
  firstCall,
  build,
  ...startUp,
  ...batches,
  ...backfills,
  status,
  tasks,
  workbook,
  wideTables,
  postgresJournal,
  ...queues,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
const unknown = names.find((name) => !parts[name]);
if (unknown) throw new Error(`no part is called ${unknown}; there are ${Object.keys(parts).join(", ")}`);

prepareScratch();
console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, ${process.platform}`);
for (const name of names) await parts[name]();
