import { expect, test } from "vitest";
import { lines, project } from "../support/shell.js";

const UP = 'export const up = () => "ran";';
const releases = project({ "releases/1/m.ts": UP, "releases/2/m.ts": UP });

test.each([
  ["the module", "callfn --journal j 'current/*.ts' up"],
  ["the working directory", "(J=$PWD/j; cd current; callfn --journal $J m.ts up)"],
  ["the journal", "ln -sf ../../j current/j; callfn --journal current/j current/m.ts up"],
])("a call stays the same when %s is reached through a link that moves", async (_name, run) => {
  const deploy = (release) => `ln -sfn releases/${release} current; ${run}`;
  const direct = "callfn --journal j releases/1/m.ts up";
  expect((await releases.sh(`rm -f j; ${deploy(1)}; ${deploy(2)}; ${direct}`)).stdout).toBe("ran\n");
});

test("a literal default may be written out or left out, and a record answers for one row only", async () => {
  const { sh, write } = project({ "m.ts": "export const f = (id: string) => id;" });
  const run = (...calls) => {
    write({ calls: lines(...calls) });
    return sh("callfn --journal j --batch calls m.ts").then(({ stdout }) => stdout);
  };
  expect(await run("f a")).toBe("a\n");
  write({
    "m.ts": "export const f = (id: string, n = 1, { dry = false, at = Date.now() } = {}) => [id, n, dry].join();",
  });
  expect(await run("f a --no-dry", "f b 1 {}", "f a 2", "f a --dry")).toBe("b,1,false\na,2,false\na,1,true\n");
  expect(await run("f b", "f a 1", "f a", "f a 2 --no-dry", "f b --at 5")).toBe("a,1,false\nb,1,false\n");
});

test("a call that is skipped although its default has changed gets a warning", async () => {
  const { sh, write } = project({});
  const run = (parameters, id) => {
    write({ "m.ts": `export const f = (id: string, ${parameters}) => id;` });
    return sh(`callfn --journal j m.ts f ${id}`);
  };
  await run("dryRun = true, { size = 10 } = {}", "a");
  const changed = "dryRun = false, { size = 20, isNew = true } = {}";
  expect(await run(changed, "b")).toMatchObject({ stdout: "b\n", stderr: "" });
  expect((await run(changed, "b")).stderr).not.toContain("warning");
  const skipped = await run(changed, "a");
  expect(skipped).toMatchObject({ status: 0, stdout: "" });
  expect(skipped.stderr).toContain("when it had another default for dryRun, options.size. If they must be made");
});

test("a default export that gains a name is the same function, and a glob or a pipe that matches nothing is warned of", async () => {
  const { sh, write } = project({ "steps/1.ts": 'export default function up() { return "up"; }' });
  expect((await sh("callfn --journal j 'steps/*.ts' up")).stdout).toBe("up\n");
  write({
    "steps/1.ts": 'export function up() { return "up"; }\nexport default up;\nexport const down = (n = 0) => n;',
  });
  expect((await sh("callfn --journal j 'steps/*.ts' up")).stdout).toBe("");
  for (const command of [
    "callfn --journal j 'steps/*.ts' down",
    "seq 2 | callfn --journal j --batch - steps/1.ts down",
  ])
    expect((await sh(command)).stderr).toContain("j holds calls, but none of these");
});
