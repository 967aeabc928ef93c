import { createRequire } from "node:module";
import { resolve } from "node:path";
import type { Module } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import { isPostgresUrl, isWellFormed, serverOf } from "../server-url.ts";

/** Where a queue is, and what to reach it with. */
export interface Address {
  name: string;
  url: string;
  /** The server as messages name it, with no password. */
  shown: string;
  kind: "postgres" | "redis";
  /** The path of BullMQ's entry. */
  bullmq: string;
  /** Whether this process is to make calls. Any other leaves the server as it finds it, until it is told otherwise. */
  isAtWork?: boolean;
}

const EXAMPLE = "postgres://user:password@host/database or redis://host";

export function addressOf(name: string, module?: Module, url = process.env.CALLFN_QUEUE_URL): Address {
  if (!/^\w[\w-]{0,99}$/.test(name)) throw new UsageError("--queue takes a name of letters, digits, - and _");
  if (!url) throw new UsageError(`--queue needs its server in CALLFN_QUEUE_URL: ${EXAMPLE}`);
  const kind = isPostgresUrl(url) ? "postgres" : /^rediss?:\/\//.test(url) ? "redis" : undefined;
  if (!kind || !isWellFormed(url))
    throw new UsageError(
      `CALLFN_QUEUE_URL must be like ${EXAMPLE}, with any special character of the password %-encoded`,
    );
  return { name, url, shown: serverOf(url), kind, bullmq: findBullmq(module, kind === "postgres" ? "pg" : "ioredis") };
}

/** The project's own, or failing that one beside callfn. */
function findBullmq(module: Module | undefined, driver: string): string {
  for (const from of [...(module?.kind === "file" ? [module.path] : []), resolve("callfn.js"), import.meta.filename]) {
    try {
      const require = createRequire(from);
      const entry = require.resolve("bullmq");
      createRequire(entry).resolve(driver);
      if (Number.parseInt(require("bullmq/package.json").version, 10) >= 6) return entry;
    } catch {
      // The next place may have both.
    }
  }
  throw new UsageError(
    `--queue needs BullMQ 6 and its driver. Install them with:\n\n    npm install -D bullmq@6 ${driver}`,
  );
}
