import { once } from "node:events";
import type { Redis } from "ioredis";
import { AGAIN_MS, CONNECT_MS } from "../../outages.ts";
import type { Driver } from "./connection.ts";

/** One connection, and BullMQ opens one more for each worker. */
export function redisDriver(url: string, Client: typeof Redis): Driver {
  const client = new Client(url, {
    maxRetriesPerRequest: null,
    retryStrategy: () => AGAIN_MS,
    // After a failover the name leads to the new primary, and this connection to the old.
    reconnectOnError: ({ message }) => message.includes("READONLY"),
  }).on("error", () => {});
  const ready = once(client, "ready");
  ready.catch(() => {});

  return {
    options: { connection: client, prefix: "callfn" },
    leaseAgain: (jobKey, token) => client.set(`${jobKey}:lock`, token, "PX", CONNECT_MS, "NX"),
    async reach() {
      await ready;
      // Hosted servers often disable CONFIG.
      const info = await client.info();
      if (/^(cluster_enabled:1|redis_mode:cluster)/m.test(info))
        throw new Error("it is a Redis cluster, which can't hold a queue. Use a single Redis server, or PostgreSQL");
      const warnings = /^aof_enabled:0/m.test(info)
        ? ["has no appendonly, so a restart can make it forget which calls are done. Set appendonly yes"]
        : [];
      return { isPrepared: true, warnings };
    },
  };
}
