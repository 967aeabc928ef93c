import { expect, onTestFinished, test, vi } from "vitest";
import { tearDown } from "../../src/process/teardown.ts";

test("teardown goes on past a failure, the latest step first, and gets ten seconds in all", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const begun = [];
  const step = (name, ms, error) => async () => {
    begun.push(name);
    await new Promise((resolve) => setTimeout(resolve, ms));
    if (error) throw error;
  };
  const ended = vi.fn();
  tearDown([step("pool", 1), step("cache", 6000), step("log", 6000, new Error("full"))], new Set()).then(ended);

  await vi.advanceTimersByTimeAsync(9999);
  expect(ended).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1);
  expect(ended.mock.calls[0][0].map(({ message }) => message)).toEqual(["full", "teardown didn't end within 10s"]);
  expect(begun).toEqual(["log", "cache"]);
});
