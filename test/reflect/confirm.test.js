import { expect, test } from "vitest";
import { reflected } from "../support/types.js";

const { lookup } = reflected(`
  function wipe() {}
  /** @confirm Everything? */
  export default wipe;
  const inner = () => {};
  /**
   * Purges.
   * @confirm
   */
  export { inner };
  export class Job { /** @confirm Now? */ go() {} stop() {} }
  export const tasks = { /** Drops. @confirm */ drop: () => {}, list: () => {} };
  export const first = () => {}; /** @confirm */ export const second = () => {};
  /** Mails ops@confirm.example. */
  export function mail() {}
`);

test.each([
  ["default", "Everything?"],
  ["inner", ""],
  ["Job.go", "Now?"],
  ["Job.stop", undefined],
  ["tasks.drop", ""],
  ["tasks.list", undefined],
  ["first", undefined],
  ["second", ""],
  ["mail", undefined],
])("the question of %s is %j", (name, question) => expect(lookup(name).target.signatures[0].confirm).toBe(question));
