import { expect, test } from "vitest";
import { project, ROOT } from "./support/shell.js";

test("the packed tarball runs outside the checkout", { timeout: 240_000 }, async () => {
  const { sh } = project({
    "script.ts": "export const host = (url: URL, more: { tags: string[] }) => [url.host, ...more.tags];",
    rows: "https://a.example\n",
  });
  // The build is fresh already, and other tests are using it, so the tarball is made from a copy with no prepare script.
  const { stdout, stderr } = await sh(`set -e
    export NODE_EXTRA_CA_CERTS='${process.env.NODE_EXTRA_CA_CERTS ?? ""}'
    mkdir copy && (cd '${ROOT}' && cp -r package.json bin dist src docs examples "$OLDPWD/copy") && (cd copy && npm pkg delete scripts.prepare)
    npm install --silent --prefer-offline --no-audit "./$(npm pack --silent ./copy)"
    rm -r copy
    ls node_modules/callfn
    npx callfn script.ts host https://example.com "{tags: ['007']}"
    npx callfn --threads 2 --timeout 1m --batch rows script.ts host --tags x`);
  expect(stdout, stderr).toBe('bin\ndist\ndocs\nexamples\npackage.json\nexample.com\n007\n["a.example","x"]\n');
});
