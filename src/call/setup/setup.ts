import type { Load } from "../../load/loader.ts";
import type { SetupFile } from "../../model/catalog.ts";
import { isHook } from "../../model/catalog.ts";
import { AttemptNotBegun, TeardownError, UsageError } from "../../model/errors.ts";
import { didYouMean } from "../../output/errors/problems.ts";
import type { Lifetime } from "../../process/lifetime.ts";
import { walk } from "../walk.ts";
import { type Providing, Scope } from "./scope.ts";
import { createUnwrap, type Unwrap } from "./unwrap.ts";

/** A setup file that has been loaded, and whose `setup` has run. */
export interface Setup {
  file: SetupFile;
  /** The run's providers. */
  scope: Scope;
  around: ((call: unknown) => unknown) | undefined;
  unwrap: Unwrap | undefined;
  /** The scope of one attempt, in which `around` has replaced some providers. */
  scopeWith(given: unknown): { scope: Scope; tearDown(): Promise<void> };
}

export async function startSetup(file: SetupFile, load: Load, lifetime: Lifetime): Promise<Setup> {
  const { exports } = await load(file.module);
  const names = file.providers.map(({ name }) => name);
  const labelOf = (name: string) => `${name} in ${file.module.word}`;
  const named = (name: string, tearDown: () => unknown) => async () => {
    try {
      await tearDown();
    } catch (cause) {
      throw new TeardownError(`the teardown of ${labelOf(name)} failed`, { cause });
    }
  };

  const providing: Providing = {
    file,
    exportOf: (key) => walk(exports, [{ kind: "member", key }]).value,
    classOf: async ({ module, steps }) => walk((await load(module)).exports, steps).value,
    starting: (name, start) => lifetime.whileLoading(labelOf(name), start, "failed"),
    onTeardown(name, tearDown) {
      lifetime.followWork();
      lifetime.onTeardown(named(name, tearDown));
    },
  };
  const scope = new Scope(providing);
  if (names.includes("setup")) await scope.provide("setup");
  const around = names.includes("around")
    ? (providing.exportOf("around") as (...args: unknown[]) => unknown)
    : undefined;
  const aroundArgs = await scope.argumentsFor("around");

  function scopeWith(given: unknown): ReturnType<Setup["scopeWith"]> {
    const replaced = { ...(given as Record<string, unknown> | undefined) };
    const known = names.filter((name) => !isHook(name));
    const stranger = Object.keys(replaced).find((name) => !known.includes(name));
    if (stranger !== undefined)
      throw new UsageError(
        `${labelOf("around")} replaces ${stranger}, which is no provider there${didYouMean(stranger, known)}`,
      );
    const teardowns: (() => Promise<void>)[] = [];
    const own: Providing = {
      ...providing,
      starting: async (name, start) => {
        try {
          return await lifetime.faults.runApart(start);
        } catch (cause) {
          throw new AttemptNotBegun(`${labelOf(name)} failed`, { cause });
        }
      },
      onTeardown: (name, tearDown) => teardowns.unshift(named(name, tearDown)),
    };
    async function tearDown(): Promise<void> {
      const failures: unknown[] = [];
      for (const step of teardowns) await step().catch((error) => failures.push(error));
      if (failures.length > 0) throw failures[0];
    }
    return { scope: new Scope(own, scope, replaced), tearDown };
  }

  const unwrap = file.unwrap && createUnwrap(file, providing.exportOf("unwrap"));
  return { file, scope, unwrap, around: around && ((call) => around(call, ...aroundArgs)), scopeWith };
}
