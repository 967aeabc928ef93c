import { expect, test } from "vitest";
import { printed } from "../support/shell.js";
import { app } from "./support.js";

const { sh, expectTwice } = app("nextjs");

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

test("a redirect is thrown, so the call fails and says where it led", async () => {
  const seen = await sh("callfn app/actions.ts signOut");
  expect(seen).toMatchObject({ stderr: expect.stringMatching(/NEXT_REDIRECT.*\/login/s), status: 1 });
});
