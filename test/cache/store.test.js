import { chmodSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { stampOf } from "../../src/cache/stamps.ts";
import { cacheFolder, openStore } from "../../src/cache/store.ts";
import { makeFolder } from "../support/folder.js";

// Each test stands for processes that began after its files were written.
const uptime = vi.spyOn(process, "uptime");
beforeEach(() => {
  uptime.mockReturnValue(-1);
});

function filled(value = "answer") {
  const root = makeFolder({ "a.ts": "one" });
  const folder = join(root, "cache");
  openStore(folder).set("key", {
    value,
    stamps: { [join(root, "a.ts")]: stampOf(join(root, "a.ts")), [join(root, "b.ts")]: "" },
  });
  return { root, folder, entry: join(folder, readdirSync(folder)[0]), get: () => openStore(folder).get("key")?.value };
}

test("an answer comes back with its cycles, from a private folder", () => {
  const tree = { kind: "object" };
  tree.self = tree;
  const { get, folder, entry } = filled(tree);
  const answer = get();
  expect(answer.self).toBe(answer);
  expect([statSync(folder).mode & 0o777, statSync(entry).mode & 0o777]).toEqual([0o700, 0o600]);
});

test.each(
  Object.entries({
    "an edit that keeps the size and the time"({ root }) {
      const { atime, mtime } = statSync(join(root, "a.ts"));
      writeFileSync(join(root, "a.ts"), "two");
      utimesSync(join(root, "a.ts"), atime, mtime);
    },
    "a file where there was none": ({ root }) => writeFileSync(join(root, "b.ts"), ""),
    "damage that leaves valid JSON": ({ entry }) =>
      writeFileSync(entry, readFileSync(entry, "utf8").replace("answer", "anzwer")),
    "a cut entry": ({ entry }) => writeFileSync(entry, "["),
    "a folder that others can write to": ({ folder }) => chmodSync(folder, 0o777),
  }),
)("%s is a miss", (_name, change) => {
  const cache = filled();
  change(cache);
  expect(cache.get()).toBeUndefined();
});

test("a file that is written again with the same content, as by a fresh checkout, is no miss", () => {
  const { root, get } = filled();
  rmSync(join(root, "a.ts"));
  writeFileSync(join(root, "a.ts"), "one");
  expect(get()).toBe("answer");
});

test("a file that changed after the process began may have been read before that, so its answer is not kept", () => {
  const { root, folder, get } = filled();
  uptime.mockReturnValue(600);
  const path = join(root, "a.ts");
  openStore(folder).set("key", { value: "late", stamps: { [path]: stampOf(path) } });
  expect(get()).toBe("answer");
});

test("the oldest entries go, and other files stay", () => {
  const { folder, get } = filled();
  for (let n = 0; n < 1100; n++) {
    const file = join(folder, `${String(n).padStart(16, "0")}.json`);
    writeFileSync(file, "");
    utimesSync(file, 1000, 1000);
  }
  writeFileSync(join(folder, "notes.txt"), "");
  openStore(folder).set("other", { value: 1, stamps: {} });
  expect(readdirSync(folder)).toHaveLength(1001);
  expect(readdirSync(folder)).toContain("notes.txt");
  expect(get()).toBe("answer");
});

test.each([
  [{ HOME: "/h" }, "linux", "/h/.cache/callfn"],
  [{ HOME: "/h", XDG_CACHE_HOME: "/x" }, "linux", "/x/callfn"],
  [{ HOME: "/h" }, "darwin", "/h/Library/Caches/callfn"],
  [{ HOME: "/h", CALLFN_CACHE_DIR: "/c" }, "darwin", "/c"],
  [{}, "linux", undefined],
])("with %j on %s the cache is %s", (env, platform, folder) => {
  expect(cacheFolder(env, platform)).toBe(folder);
});
