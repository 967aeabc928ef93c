import { expect, test } from "vitest";
import { printed } from "../support/shell.js";
import { app } from "./support.js";

const { sh, expectTwice, doneIn } = app("nextjs");

test("a route handler gets a NextRequest, cookies() and headers()", async () => {
  const post = `app/api/posts/route.ts POST '/api/posts?tag=news' --body '{"title":"Hello"}'`;
  expect(await sh(`COOKIE=user=ann callfn ${post}`)).toMatchObject({
    stdout: expect.stringContaining('{"slug":"hello","tag":"news","author":"ann","host":"localhost"}'),
    stderr: expect.stringContaining("201"),
    status: 0,
  });
  expect(await sh(`callfn -e ${post}`)).toMatchObject({ stderr: expect.stringContaining("401"), status: 1 });
});

test("a server action gets a form, sets a cookie and revalidates", async () => {
  await expectTwice("COOKIE=user=ann callfn app/actions.ts rename --form.name bo", printed("ann is now bo"));
});

test("a layout that has fonts loads", async () => {
  await expectTwice("callfn app/layout.tsx bodyClass", printed("Inter_variable local"));
});

test("a redirect is a Response, and anything else that is thrown still fails", async () => {
  expect(await sh("callfn app/actions.ts signOut")).toEqual({
    stdout: "",
    stderr: expect.stringMatching(/^status 307.*\/login\n$/),
    status: 0,
  });

  const rows = `printf '["%s"]\\n' gone мир`;
  expect(await sh(`${rows} | callfn --json -k --batch - --journal run.jsonl app/actions.ts publish`)).toMatchObject({
    stdout: expect.stringContaining('"value":{"status":308,"headers":{"location":"/posts/%D0%BC%D0%B8%D1%80"}'),
    status: 1,
  });
  expect(doneIn("run.jsonl")).toEqual([2]);
});
