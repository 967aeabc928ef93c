import { describe, expect, test } from "vitest";
import { lines, printed } from "../support/shell.js";
import { app, nodeIsAtLeast } from "./support.js";

describe.each([
  ["sveltekit-2", "20.19"],
  ["sveltekit-3", "22.17"],
])("%s", (name, node) => {
  const supported = test.runIf(nodeIsAtLeast(node));

  supported("server code gets its environment, in a checkout that was never built", async () => {
    await app(name).expectTwice("REGION=north callfn src/lib/server/settings.ts settings", printed("k-123 north dev"));
  });

  supported("a route's load function runs from another folder", async () => {
    const line = "cd src/routes && REGION=south callfn --json +page.server.ts load";
    await app(name).expectTwice(line, printed('{"settings":"k-123 south dev","folder":"routes"}'));
  });

  supported("threads get the environment too", async () => {
    const line = "cd src && printf '[1]\\n[2]\\n' | callfn --threads 2 --batch - lib/server/settings.ts signed";
    await app(name).expectTwice(line, { stdout: lines("1 k-123", "2 k-123"), status: 0 });
  });

  supported("a redirect is a Response, and error() and fail() fail the call", async () => {
    const { sh, doneIn } = app(name);
    const rows = `printf '{"params":{"id":"%s"}}\\n' 1 2 3`;
    const action = "src/routes/posts/+page.server.ts actions.publish";
    const seen = await sh(`${rows} | callfn --partial --json -k --batch - --journal run.jsonl ${action}`);
    expect(seen, seen.stderr).toMatchObject({
      stdout: expect.stringMatching(/"status":303,"headers":{"location":"\/posts\/1"}.*\n.*no such post.*\n.*title/),
      status: 1,
    });
    expect(doneIn("run.jsonl")).toEqual([1]);
  });
});
