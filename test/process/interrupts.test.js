import { afterEach, expect, test, vi } from "vitest";
import { createInterrupts } from "../../src/process/interrupts.ts";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

/** Each step is a signal, or a time to let pass. Only the listeners that were added here hear the signals. */
function heard(steps, beforehand = () => {}) {
  vi.useFakeTimers({ toFake: ["performance"] });
  const { EventEmitter } = process.getBuiltinModule("node:events");
  const fake = new EventEmitter();
  vi.stubGlobal("process", fake);
  const all = [];
  beforehand(fake);
  const interrupts = createInterrupts(
    ({ signal }) => all.push(signal),
    () => all.push("quit"),
  );
  for (const signal of ["SIGINT", "SIGTERM"]) interrupts.watch(signal);
  for (const step of steps) typeof step === "number" ? vi.advanceTimersByTime(step) : fake.emit(step, step);
  interrupts.restore();
  vi.unstubAllGlobals();
  return all;
}

test.each([
  [["SIGINT", 499, "SIGINT"], ["SIGINT"]],
  [
    ["SIGINT", 300, "SIGINT", 300, "SIGINT"],
    ["SIGINT", "quit"],
  ],
  [
    ["SIGTERM", "SIGINT"],
    ["SIGTERM", "quit"],
  ],
  [
    ["SIGTERM", "SIGTERM"],
    ["SIGTERM", "quit"],
  ],
  [["SIGHUP", "SIGHUP"], ["SIGHUP"]],
])("%j is heard as %j", (steps, expected) => {
  expect(heard(steps)).toEqual(expected);
});

test.each(["on", "once"])("SIGHUP is the script's if it listens with %s", (method) => {
  expect(heard(["SIGHUP"], (fake) => fake[method]("SIGHUP", () => {}))).toEqual([]);
});

test("signal-exit's listener is not the script's", () => {
  vi.stubGlobal(Symbol.for("signal-exit emitter"), { count: 1 });
  expect(heard(["SIGHUP"], (fake) => fake.on("SIGHUP", () => {}))).toEqual(["SIGHUP"]);
});
