import type { Verdict } from "../../call/verdict.ts";
import { isStopped, LoadError } from "../../model/errors.ts";
import type { Row } from "../../model/row.ts";
import { messageOf } from "../../model/values.ts";
import { warn } from "../../output/errors/warnings.ts";
import { failureOf, storedKeyOf } from "../failure.ts";
import type { Naming } from "../identity/module-names.ts";
import type { KeptRun } from "../keeper.ts";
import type { RunBeginning } from "../run-record.ts";
import type { Appender } from "./appender.ts";
import { ownClaim } from "./lock.ts";
import { otherLine, type RunLine } from "./run-lines.ts";

export type RunWriter = ReturnType<typeof runWriter>;

/** Writes how a run goes. No resume needs these lines, so one that can't be written is only a warning. */
export function runWriter(beginning: RunBeginning, run: KeptRun, file: Appender, nameOf: Naming, word: string) {
  let failed = 0;
  let hasEnded = false;
  let hasWarned = false;

  function write(lines: () => RunLine[]): void {
    try {
      file.appendWhole(lines().map(otherLine).join(""));
    } catch (error) {
      if (!hasWarned) warn(`the journal ${word} could not record all that --status shows: ${messageOf(error)}`);
      hasWarned = true;
    }
  }

  function linesOf(row: Row, thrown: unknown): RunLine[] {
    const { call } = row;
    const isRefused = call instanceof Error;
    // Of a glob's module that couldn't be loaded, only the row's origin has the name.
    const unloaded = call instanceof LoadError && row.origin?.line === undefined ? row.origin?.file : undefined;
    const module = isRefused ? (unloaded ?? beginning.module) : nameOf(call.module);
    const name = isRefused ? beginning.function : call.target.name;
    const [error, at] = [failureOf(row, thrown), new Date().toISOString()];
    return (row.parts ?? [row]).map((part) => {
      const { call: digest, repeat, given } = part.record ?? {};
      const key = storedKeyOf(part);
      return { failed: { digest, repeat, given, module, function: name, row: part.number, key, error, at } };
    });
  }

  return {
    firstLine: otherLine({ began: { ...beginning, total: run.outcome().total, claim: ownClaim() } } satisfies RunLine),
    fail(row: Row, { kind, error }: Exclude<Verdict, { kind: "done" }>): void {
      if (kind === "unknown" && isStopped(error)) return;
      failed += row.parts?.length ?? 1;
      write(() => linesOf(row, error));
    },
    end(): void {
      if (hasEnded || file.isHolding()) return;
      hasEnded = true;
      const outcome = run.outcome();
      const state = outcome.state === "finished" ? "finished" : "stopped";
      write(() => [{ ended: { at: new Date().toISOString(), ...outcome, state, failed } }]);
    },
  };
}
