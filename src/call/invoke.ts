import type { Load } from "../load/loader.ts";
import { type Call, type Need, Placeholder } from "../model/call.ts";
import type { Module, Target } from "../model/catalog.ts";
import { mapValue } from "../model/encoding.ts";
import { UsageError } from "../model/errors.ts";
import { type Reached, walk } from "./walk.ts";

export interface Invoker {
  isPrepared(call: Call): boolean;
  /** Loads the modules that a call needs. */
  prepare(call: Call): Promise<void>;
  /** What the function returns, as it returns it. */
  invoke(call: Call, signal: AbortSignal | undefined): unknown;
}

type Constructor = new (...args: unknown[]) => unknown;

/** Reaches functions in loaded modules. With `reusesArguments`, each call gets a copy, so that one attempt can't spoil the next one's. */
export function createInvoker(load: Load, reusesArguments: boolean): Invoker {
  const loaded = new Map<string, unknown>();
  const reached = new Map<Target, Reached>();
  /** A class is constructed once, and all calls share the instance. */
  const instances = new Map<unknown, unknown>();

  function valueFor(need: Need, signal: AbortSignal | undefined): unknown {
    if (need.kind === "signal") return signal;
    if (need.kind === "stream") return need.open();
    const { module, steps } = need.source as NonNullable<typeof need.source>;
    const { owner, value } = walk(loaded.get(module.path), steps, () => undefined);
    const isMethod = typeof value === "function" && steps.length > 1 && !Object.hasOwn(value, "prototype");
    return isMethod ? value.bind(owner) : value;
  }

  function argumentsOf(call: Call, args: unknown[], signal: AbortSignal | undefined): unknown[] {
    if (call.placeholders.length === 0 && !reusesArguments) return args;
    return mapValue(args, (value) =>
      value instanceof Placeholder ? valueFor(value.need, signal) : value,
    ) as unknown[];
  }

  function reach(call: Call, signal: AbortSignal | undefined): Reached {
    const found = walk(loaded.get(call.module.path), call.target.steps, (type) => {
      if (typeof type !== "function")
        throw new UsageError(`${call.target.name} belongs to a class that isn't there once loaded`);
      if (!instances.has(type))
        instances.set(type, new (type as Constructor)(...argumentsOf(call, call.newArgs ?? [], signal)));
      return instances.get(type);
    });
    // A value is read afresh each time, since calls may change it.
    if (typeof found.value === "function") reached.set(call.target, found);
    return found;
  }

  return {
    isPrepared: (call) => needsOnly(call, loaded),
    async prepare(call) {
      for (const module of modulesOf(call))
        if (!loaded.has(module.path)) loaded.set(module.path, (await load(module)).exports);
    },
    invoke(call, signal) {
      const { kind, name } = call.target;
      const { owner, value } = reached.get(call.target) ?? reach(call, signal);
      if (typeof value !== "function" || kind === "value") {
        if (kind === "value" || (kind === "unknown" && call.args.length === 0)) return value;
        throw new UsageError(`${name} is not a function once loaded, so it can't be called with arguments`);
      }
      const args = argumentsOf(call, call.args, signal);
      const isClass =
        kind === "class" || (kind === "unknown" && /^class\b/.test(Function.prototype.toString.call(value)));
      return isClass ? new (value as Constructor)(...args) : Reflect.apply(value, owner, args);
    },
  };
}

/** The call's own module, and those of the exports that it is given. */
export function modulesOf({ module, placeholders }: Call): Module[] {
  return [
    module,
    ...placeholders.flatMap(({ need }) => (need.kind === "export" && need.source ? [need.source.module] : [])),
  ];
}

/** Whether all of a call's modules are among these paths. Asked for every row, hence the short cut. */
export function needsOnly(call: Call, paths: { has(path: string): boolean }): boolean {
  return call.placeholders.length === 0
    ? paths.has(call.module.path)
    : modulesOf(call).every(({ path }) => paths.has(path));
}
