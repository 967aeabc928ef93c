import type { Invoker } from "../../call/invoke.ts";
import { type Call, needsOf } from "../../model/call.ts";
import { UsageError } from "../../model/errors.ts";
import type { Problem } from "../../model/problem.ts";
import type { Rows } from "../../model/row.ts";
import { badRows, MOST_REPORTED } from "./check.ts";

/** Has each value class try its words, in all rows, before any row is called. */
export async function checkValues(rows: Rows, invoker: Invoker): Promise<void> {
  const problems: Problem[] = [];
  let count = 0;
  let bad = 0;
  for await (const some of rows) {
    for (const { call } of some) {
      count++;
      const found = call instanceof Error ? [] : await problemsWith(call, invoker);
      if (found.length > 0 && ++bad <= MOST_REPORTED) problems.push(...found);
    }
  }
  if (bad > 0) throw badRows(problems, bad, count);
}

async function problemsWith(call: Call, invoker: Invoker): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const need of needsOf(call, "made")) {
    if (need.maker.as !== "value") continue;
    // Where files import each other, the order in which they load matters, so it stays the call's.
    if (need.maker.ref.module.kind !== "package") await invoker.load(call.module);
    await invoker.load(need.maker.ref.module);
    try {
      (await invoker.instances()).make(need, need.from);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      problems.push(...error.problems);
    }
  }
  return problems;
}
