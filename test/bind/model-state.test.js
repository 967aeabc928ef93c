import { expect, test } from "vitest";
import { createBinder } from "../../src/bind/binder.ts";
import { Conventions } from "../../src/bind/conventions.ts";
import { asInput } from "../../src/bind/stored.ts";
import { createInstances } from "../../src/call/instances.ts";
import { argumentsDigest } from "../../src/record/identity/digests.ts";
import { valuesOfJob, writeJob } from "../../src/record/queue/format.ts";
import { reflected } from "../support/types.js";

const { module, lookup, bind } = reflected(
  `import { Model, Shaped } from "orm";
   export class Account extends Model { declare email: string }
   export class Address extends Shaped { declare note: string }
   export class User { declare email: string; declare values: { role?: string }; declare extra: { n?: number } }
   export declare function open(account: Account): void;
   export declare function send(address: Address): void;
   export declare function save(user: User): void;`,
  {
    files: {
      "node_modules/orm/package.json": { name: "orm", types: "index.d.ts" },
      "node_modules/orm/index.d.ts": `interface Row { $attributes: Record<string, unknown>; save(): void }
        interface Street { street: string }
        export const Model: new () => Row, Shaped: new () => Street;`,
    },
  },
);

test("what a package's interface says that a model keeps is no field, but an interface of data lists fields", () => {
  expect(bind("open", "--email", "a")[0].need.from).toEqual({ email: "a" });
  expect(bind("send", "--note", "a")).toContain("missing address.street");
});

class User {
  values = { role: "user" };
}
const partly = (...words) => createBinder(module, lookup("save", { partial: true }).target, words);
const instanceIn = ({ args: [{ need }] }) => createInstances(new Map([[module.path, { User }]])).make(need, need.from);

test("what --partial adds gives way to what the instance has, and what is given doesn't", () => {
  const [added, given] = [partly("--email", "a").bind(), partly("--email", "a", "--values", "{}").bind()];
  expect(instanceIn(added)).toEqual({ email: "a", values: { role: "user" }, extra: {} });
  expect(instanceIn(given)).toEqual({ email: "a", values: {}, extra: {} });
  expect(argumentsDigest(added, String)).toEqual(argumentsDigest(given, String));
});

test("it still gives way after a queue has stored it", () => {
  const values = valuesOfJob(writeJob({ number: 1 }, partly("--email", "a").bind().args));
  const origin = { file: "queue", conventions: new Conventions() };
  const call = partly().bind({ kind: "stored", origin, inputsFor: () => values.map(asInput) });
  expect(instanceIn(call)).toEqual({ email: "a", values: { role: "user" }, extra: {} });
});
