import { afterAll, beforeAll, describe } from "vitest";
import { keeperSuite } from "../support/keeper-suite.js";
import { SERVERS } from "./queues.js";

describe.for(Object.entries(SERVERS))("a queue on %s", ([, startServer]) => {
  let server;
  beforeAll(async () => {
    server = await startServer();
  });
  afterAll(() => server?.stop());

  keeperSuite({
    optionsFor: (name) => `--queue ${name}`,
    variables: () => `CALLFN_QUEUE_URL=${server.url}`,
    readsAllFirst: true,
    runs: Number(process.env.KEEPER_RUNS ?? 4),
  });
});
