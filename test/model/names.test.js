import { expect, test } from "vitest";
import { kebab, nearMiss } from "../../src/model/names.ts";
import { nodeHas } from "../../src/model/node.ts";
import { naturally } from "../../src/project/glob.ts";

test.each([
  ["dataSetID", "data-set-id"],
  ["parseHTMLPage", "parse-html-page"],
  ["dry_run", "dry-run"],
  ["_id", "_id"],
  ["userIDs", "user-ids"],
])("%s is --%s", (name, flag) => expect(kebab(name)).toBe(flag));

test.each([
  ["levle", "level"],
  ["DRY_RUN", "dryRun"],
  ["lvl", undefined],
  ["ab", undefined],
  ["comment", undefined],
])("the near miss of %s is %s", (name, miss) => expect(nearMiss(name, ["level", "dryRun", "a"])).toBe(miss));

test.each([
  ["20.20.2", false],
  ["22.22.2", false],
  ["22.22.3", true],
  ["23.11.0", false],
  ["24.11.0", false],
  ["24.12.0", true],
  ["26.0.0", true],
])("Node %s has in-thread hooks: %s", (version, has) => expect(nodeHas("inThreadHooks", version)).toBe(has));

test("natural order puts 2 before 10", () => {
  expect(["10-a", "v2/1", "2-b", "v10/1", "02-a"].sort(naturally)).toEqual(["02-a", "2-b", "10-a", "v2/1", "v10/1"]);
});
