import { expect, test } from "vitest";
import { lines, printed, sharedProject } from "../support/shell.js";

const { sh } = sharedProject("m.ts", {
  "m.ts": `class User { constructor(public id: number, public email: string) {} save() {} }
    export const users = () => [new User(7, "a@x"), new User(8, "b@x"), new User(9, "c@x")];
    export const ragged = (): any[] => [{ id: 1 }, {}];
    export const touch = (userId: number) => userId;
    export const touchAll = (userIds: number[]) => userIds.join();`,
});

test("a field of each item goes to threads, and the key is read from the whole item", async () => {
  const each = "callfn --each users --column userId=id --key email --journal j";
  const { stdout, status } = await sh(`${each} --limit 1 m.ts touch && ${each} --threads 2 m.ts touch`);
  expect([stdout, status]).toEqual([lines("7", "8", "9"), 0]);
});

test("under --chunk the fields make the list", async () => {
  expect(await sh("callfn --each users --column userId=id --chunk 2 m.ts touchAll")).toEqual(printed("7,8", "9"));
});

test("an item that lacks the field isn't called", async () => {
  expect(await sh("callfn --each ragged --column userId=id m.ts touch")).toEqual({
    stdout: "1\n",
    stderr: expect.stringContaining("the item has no id for <userId>"),
    status: 1,
  });
});

test("a name that is no parameter's is refused", async () => {
  expect(await sh("callfn --each users --column id=userId m.ts touch")).toMatchObject({ stdout: "", status: 2 });
});
