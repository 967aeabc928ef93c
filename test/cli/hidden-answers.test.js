import { expect, test } from "vitest";
import { createBinder } from "../../src/bind/binder.ts";
import { withoutSecrets } from "../../src/cli/ask/hidden-answers.ts";
import { describeCall } from "../../src/output/describe-call.ts";
import { reflected } from "../support/types.js";

const { module, lookup } = reflected(`
  export function rotate(id: string, ...tokens: string[]) {}
  export class Ring { constructor(id: string, ...tokens: string[]) {} run() {} }
  export class Client {
    constructor(id: string);
    constructor(id: string, password: string);
    constructor(id: string, password?: string) {}
    run() {}
  }
`);

test.each([
  ["rotate", "ann hush1 hush2"],
  ["Ring.run", "--new.id ann --new.tokens hush1 --new.tokens hush2"],
  ["Client.run", "--new.id ann --new.password hush"],
])("the question about %s %s shows no secret", (name, words) => {
  const shown = describeCall(withoutSecrets(createBinder(module, lookup(name).target, words.split(" ")).bind()));
  expect(shown).toContain("'ann'");
  expect(shown).not.toContain("hush");
});
