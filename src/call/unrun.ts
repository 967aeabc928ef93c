import { RunError } from "../model/errors.ts";
import { kindOf, type ResultKind } from "./result-kind.ts";

/** A result that only describes work. Another attempt would give the same. */
export class UnrunWork extends RunError {}

const WORK: Partial<Record<ResultKind, { name: string; test: string; run: string }>> = {
  effect: { name: "an Effect", test: "Effect.isEffect(result)", run: "Effect.runPromise(result as any)" },
  observable: { name: "an Observable", test: "isObservable(result)", run: "lastValueFrom(result)" },
  query: { name: "a query", test: "result?.execute", run: "result.execute()" },
};

/** If a result is work that nothing has run, or a list with some in it: what it is, and the `unwrap` to write. */
export function adviceOnUnrun(result: unknown, kind: ResultKind): string | undefined {
  const isList = kind === "list";
  const work = WORK[isList ? kindOf((result as unknown[]).find((one) => WORK[kindOf(one)])) : kind];
  // By itself, an Observable is subscribed to.
  if (!work || kind === "observable") return undefined;
  const run = `${work.test} ? ${work.run} : result`;
  const last = isList
    ? [
        `const run = (result: any) => ${run};`,
        "return Array.isArray(result) ? Promise.all(result.map(run)) : run(result);",
      ]
    : [`return ${run};`];
  return [
    `${isList ? "a list with " : ""}${work.name} that nothing has run. Let unwrap in callfn.setup.ts run it:`,
    "",
    "    export async function unwrap(outcome: Promise<any>) {",
    ...["const result = await outcome;", ...last].map((line) => `      ${line}`),
    "    }",
  ].join("\n");
}
