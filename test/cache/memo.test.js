import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { stampOf } from "../../src/cache/stamps.ts";
import { openStore } from "../../src/cache/store.ts";
import { openMemo } from "../../src/load/cache/memo.ts";
import { makeFolder } from "../support/folder.js";

// The test stands for processes that began after its files were written.
vi.spyOn(process, "uptime").mockReturnValue(-1);

test("a run looks at a program's files once, as the checker would, and at a file itself each time that it loads", () => {
  const root = makeFolder({ "a.ts": "", "b.ts": "", "c.ts": "", "types.ts": "", "more.ts": "" });
  const [a, b, c, types, more] = ["a", "b", "c", "types", "more"].map((name) => join(root, `${name}.ts`));
  const open = () => openMemo(openStore(join(root, "cache")), "memo");
  const first = open();
  const program = { [types]: stampOf(types), [more]: stampOf(more) };
  for (const file of [a, b, c]) first.keep(file, "compiled", [file], [program]);
  first.save();

  const second = open();
  expect(second.recallFile(a, a)).toBe("compiled");
  for (const file of [types, c]) writeFileSync(file, "edited");
  second.recallImport("./b.ts", a);
  expect([second.recallFile(b, b), second.recallFile(c, c)]).toEqual(["compiled", undefined]);
  expect(open().recallFile(b, b)).toBeUndefined();
});
