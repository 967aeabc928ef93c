import { expect, test } from "vitest";
import { UnrunWork } from "../../src/call/unrun.ts";
import { judge } from "../../src/call/verdict.ts";
import { BadInput, Interrupted, OutputClosed, TimeoutError, UsageError } from "../../src/model/errors.ts";

const returned = (value, more) => ({ outcome: { kind: "returned", value, output: "text", ...more } });
const threw = (error) => ({ outcome: { kind: "threw", error } });
const cutOff = { outcome: { kind: "cut off", error: new Error("ran on") } };
const stopped = (reason) => ({ signal: { aborted: true, reason } });
const stray = (isHandled) => ({ kind: "rejection", error: new Error("stray"), isHandled });
const badStream = { placeholders: [{ need: { kind: "stream", failure: new BadInput("line 2") } }] };

function verdictOn({ trace, call, ...facts }) {
  const { kind, next, output } = judge({
    call: { placeholders: [], target: { kind: "function" }, ...call },
    trace: { status: 0, ...trace },
    ...returned(1),
    ...facts,
  });
  return [kind, next, output && "prints"].filter(Boolean).join(", ");
}

test.each([
  ["returns", {}, "done, prints"],
  ["returns false", returned(false), "done, prints"],
  ["returns false under -e", { ...returned(false), wantsTruth: true }, "failed, retry, prints"],
  ["returns {ok: false} under -e", { ...returned({ ok: false }), wantsTruth: true }, "failed, retry, prints"],
  ["returns a Left under -e", { ...returned({ _tag: "Left" }), wantsTruth: true }, "failed, retry, prints"],
  ["gives unrun work", threw(new UnrunWork()), "failed, stop"],
  ["returns what can't be rendered", returned(1, { output: undefined, printError: new Error() }), "done"],
  ["returns an Error", returned(new Error()), "failed, retry"],
  ["is a class of Error", { ...returned(new Error()), call: { target: { kind: "class" } } }, "done, prints"],
  ["hides bad input", { call: badStream }, "failed, stop"],
  ["throws", threw(new Error()), "failed, retry"],
  ["turns out not to be a function", threw(new UsageError("no")), "failed, stop"],
  ["loses its reader", threw(new OutputClosed()), "unknown, stop"],
  ["sets a status", { trace: { status: 7 } }, "failed, go on, prints"],
  ["sets a status and throws", { ...threw(new Error()), trace: { status: 7 } }, "failed, stop"],
  ["leaves a rejection", { trace: { uncaught: stray(false) } }, "failed, retry, prints"],
  ["leaves one to the script's handler", { trace: { uncaught: stray(true) } }, "failed, go on, prints"],
  ["leaves one and runs on", { ...cutOff, trace: { uncaught: stray(false) } }, "failed, quit"],
  ["returns beside an untraced fault", { trace: { doubt: stray(false) } }, "unknown, go on, prints"],
  ["throws beside an untraced fault", { ...threw(new Error()), trace: { doubt: stray(false) } }, "failed, retry"],
  ["runs on beside an untraced fault", { ...cutOff, trace: { doubt: stray(false) } }, "unknown, quit"],
  ["returns after its timeout", stopped(new TimeoutError()), "failed, retry"],
  ["returns after an interrupt", stopped(new Interrupted("SIGINT")), "unknown, stop"],
])("a call that %s", (_name, facts, verdict) => {
  expect(verdictOn(facts)).toBe(verdict);
});

test("a call that is done says if its result means failure", () => {
  const call = { placeholders: [], target: { kind: "function" } };
  const closed = {
    get ok() {
      throw new Error("closed");
    },
  };
  const verdicts = [{ ok: false }, false, closed].map((value) =>
    judge({ call, trace: { status: 0 }, ...returned(value) }),
  );
  expect(verdicts.map(({ kind, meansFailure }) => [kind, meansFailure])).toEqual([
    ["done", "the result has ok: false"],
    ["done", undefined],
    ["done", undefined],
  ]);
});
