import { blankFor } from "../bind/left-out.ts";
import type { Load } from "../load/loader.ts";
import { type Call, needOf, Placeholder } from "../model/call.ts";
import type { Module, SetupFile, Target } from "../model/catalog.ts";
import { placeholdersIn, plainItem } from "../model/encoding.ts";
import { UsageError } from "../model/errors.ts";
import { type Need, type NeedOf, rulesOf } from "../model/needs.ts";
import type { Options } from "../model/options.ts";
import type { Lifetime } from "../process/lifetime.ts";
import { withCallback } from "./callback.ts";
import type { Instances } from "./instances.ts";
import { createCopier } from "./own-arguments.ts";
import type { Around } from "./setup/around.ts";
import type { Scope, Slot } from "./setup/scope.ts";
import type { Setup } from "./setup/setup.ts";
import { type Constructor, type Reached, walk } from "./walk.ts";

/** Loads modules, and reaches the functions in them. */
export interface Invoker {
  isPrepared(call: Call): boolean;
  /** Loads the modules that a call needs and, unless `around` may replace them, starts its providers. */
  prepare(call: Call): Promise<void>;
  /** Starts a call's providers, by default the run's. */
  provide(call: Call, scope?: Scope): Promise<void>;
  /** What the function returns, as it returns it, or what the setup file's `unwrap` makes of that. */
  invoke(call: Call, signal: AbortSignal | undefined, scope?: Scope): unknown;
  /** A module's exports, loaded after the setup file's `setup` has run. */
  load: Load;
  /** What makes instances of the classes that have been loaded. */
  instances(): Promise<Instances>;
  /** These are there once the first module is loaded, if the run has them. */
  setup?: Setup;
  around?: Around;
}

interface Invoking {
  load: Load;
  /** Asked for at the first load. */
  setupFile(): SetupFile | undefined;
  lifetime: Lifetime;
  options: Options;
}

export function createInvoker({ load, setupFile, lifetime, options }: Invoking): Invoker {
  /** Whether one row's function may be called again, so that even what the row alone gave must stay unspoiled. */
  const reusesArguments = () => options.retry !== undefined || options.repeat !== undefined || invoker.around;
  /** A thread gets each row's arguments afresh. */
  const hasRows = (options.batch ?? options.each) !== undefined && options.threads === undefined;
  const isRecorded = (options.journal ?? options.queue) !== undefined;
  /** Whether the next row's call, or the keeper, may see an object among this row's arguments. */
  const sharesArguments = ({ shared }: Call) =>
    hasRows && (isRecorded || !shared || shared.inputs.some((input) => input !== undefined));
  const copy = createCopier();
  const loaded = new Map<string, unknown>();
  const reached = new Map<Target, Reached>();
  /** A class is constructed once, and all calls share the instance. */
  const instances = new Map<unknown, Slot>();
  const provided = new Set<Target>();
  let making: Instances | undefined;
  let starting: Promise<void> | undefined;
  /** The rows of a batch mostly share these with the one before. */
  let lastPrepared: Call | undefined;

  async function start(): Promise<void> {
    const file = setupFile();
    if (!file) return;
    const setup = await (await import("./setup/setup.ts")).startSetup(file, load, lifetime);
    invoker.setup = setup;
    if (setup.around) invoker.around = (await import("./setup/around.ts")).createAround(setup, lifetime);
  }

  function valueFor(need: Need, call: Call, signal: AbortSignal | undefined, scope: Scope | undefined): unknown {
    switch (need.kind) {
      case "provided":
      case "built":
        return scope?.valueFor(need);
      case "item":
        return reusesArguments() ? unspoiled(need) : need.value;
      case "signal":
        return signal;
      case "stream":
        if (need.classes) return making?.streamed(need);
        return need.elements ? oneByOne(filledCopy(need.elements, call, signal, scope) as unknown[]) : need.open();
      case "made":
        return making?.make(need, filledCopy(need.from, call, signal, scope));
      case "export":
        return exportOf(need.source as NonNullable<typeof need.source>);
      case "slot":
        return blankFor(need);
      default:
        // `apply` gives the callback, and the other never reaches a call.
        need.kind satisfies "callback" | "shared";
        return undefined;
    }
  }

  function exportOf({ module, steps }: NonNullable<NeedOf<"export">["source"]>): unknown {
    const { owner, value } = walk(loaded.get(module.path), steps);
    const isMethod = typeof value === "function" && steps.length > 1 && !Object.hasOwn(value, "prototype");
    return isMethod ? value.bind(owner) : value;
  }

  /** Arguments of the call's own, so that nothing that it does to them reaches another. */
  function argumentsOf(call: Call, args: unknown[], signal: AbortSignal | undefined, scope: Scope | undefined) {
    if (call.placeholders.length === 0 && !sharesArguments(call) && !reusesArguments()) return args;
    let own = args;
    for (let index = 0; index < args.length; index++) {
      const arg = args[index];
      if (typeof arg !== "object") continue;
      if (own === args) own = args.slice();
      own[index] =
        arg instanceof Placeholder ? valueFor(arg.need, call, signal, scope) : filledCopy(arg, call, signal, scope);
    }
    return own;
  }

  const filledCopy = (value: unknown, call: Call, signal: AbortSignal | undefined, scope: Scope | undefined): unknown =>
    copy(value, call, ({ need }) => valueFor(need, call, signal, scope));

  function reach(call: Call, signal: AbortSignal | undefined, scope: Scope | undefined): Reached {
    const found = walk(loaded.get(call.module.path), call.target.steps, (Class) => {
      if (typeof Class !== "function")
        throw new UsageError(`${call.target.name} belongs to a class that isn't there once loaded`);
      const slot = scope?.slotOf(Class) ?? instances.get(Class) ?? {};
      instances.set(Class, slot);
      slot.value ??= new (Class as Constructor)(...argumentsOf(call, call.newArgs ?? [], signal, scope));
      return slot.value;
    });
    // A value is read afresh each time, since calls may change it, and an attempt may have an instance of its own.
    if (typeof found.value === "function" && !invoker.around) reached.set(call.target, found);
    return found;
  }

  function hasAll(call: Call): boolean {
    const { setup, around } = invoker;
    if (!needsOnly(call, loaded) || (!making && call.placeholders.some(isMade))) return false;
    if (!setup || around) return true;
    // A constructor's providers start only if callfn turns out to construct the class.
    const needs = call.construct ? placeholdersIn(call.args) : call.placeholders;
    const isStarted = ({ need }: Placeholder) => !rulesOf(need).provider || setup.scope.has(need);
    return provided.has(call.target) && needs.every(isStarted);
  }

  const invoker: Invoker = {
    isPrepared(call) {
      if (call.target === lastPrepared?.target && call.placeholders === lastPrepared.placeholders) return true;
      if (!hasAll(call)) return false;
      lastPrepared = call;
      return true;
    },

    async load(module) {
      starting ??= start();
      await starting;
      if (!loaded.has(module.path)) loaded.set(module.path, (await load(module)).exports);
      return { exports: loaded.get(module.path) };
    },

    async instances() {
      making ??= (await import("./instances.ts")).createInstances(loaded);
      return making;
    },

    async prepare(call) {
      if (call.placeholders.some(isMade)) await invoker.instances();
      for (const module of modulesOf(call)) await invoker.load(module);
      if (!invoker.around) await invoker.provide(call);
      provided.add(call.target);
      lastPrepared = call;
    },

    async provide(call, scope = invoker.setup?.scope) {
      const { steps } = call.target;
      const toClass = steps.findIndex(({ kind }) => kind === "new");
      if (scope && toClass >= 0)
        await scope.prepareInstance(walk(loaded.get(call.module.path), steps.slice(0, toClass)).value, call);
      await scope?.fill(call.args);
      if (scope && call.target.unwraps) await invoker.setup?.unwrap?.provide(scope);
    },

    invoke(call, signal, scope = invoker.setup?.scope) {
      const { kind, name, unwraps } = call.target;
      const found = reached.get(call.target) ?? reach(call, signal, scope);
      const isValue = typeof found.value !== "function" || kind === "value";
      if (isValue && kind !== "value" && (kind !== "unknown" || call.args.length > 0))
        throw new UsageError(`${name} is not a function once loaded, so it can't be called with arguments`);
      // Made beforehand, so that `unwrap` can't take a bad argument for the function's own error.
      const args = isValue ? undefined : argumentsOf(call, call.args, signal, scope);
      const unwrap = unwraps && invoker.setup?.unwrap;
      return unwrap && scope ? unwrap.apply(() => apply(call, found, args), scope) : apply(call, found, args);
    },
  };
  return invoker;
}

/** With no `args`, it is a value and not called. */
function apply(call: Call, { owner, value }: Reached, args: unknown[] | undefined): unknown {
  if (!args) return value;
  const { kind } = call.target;
  if (needOf(call.args.at(-1), "callback"))
    return withCallback(
      kind === "class" ? (...all) => new (value as Constructor)(...all) : (value as () => unknown),
      owner,
      args,
    );
  const isClass = kind === "class" || (kind === "unknown" && /^class\b/.test(Function.prototype.toString.call(value)));
  return isClass ? new (value as Constructor)(...args) : Reflect.apply(value as () => unknown, owner, args);
}

async function* oneByOne(elements: unknown[]): AsyncGenerator<unknown> {
  yield* elements;
}

const firstStates = new WeakMap<Need, unknown>();

/** An item's first call gets the item itself, and a later one a copy of how it was then, as far as it is plain data. */
function unspoiled(need: NeedOf<"item">): unknown {
  if (firstStates.has(need)) return plainItem(firstStates.get(need));
  try {
    firstStates.set(need, plainItem(need.value));
  } catch {
    // It refers to itself, or has a getter that throws.
  }
  return need.value;
}

const isMade = ({ need }: Placeholder) => rulesOf(need).makes?.(need);

/** Whether a call loads any module but its own. */
export const namesModules = (call: Call): boolean => modulesOf(call).some(({ path }) => path !== call.module.path);

/** The call's own module, and those of the exports and classes that it is given. */
export function modulesOf({ module, placeholders }: Call): Module[] {
  return [module, ...placeholders.flatMap(({ need }) => rulesOf(need).modules?.(need) ?? [])];
}

/** Whether all of a call's modules are among these paths. Asked for every row, hence the short cut. */
export function needsOnly(call: Call, paths: { has(path: string): boolean }): boolean {
  return call.placeholders.length === 0
    ? paths.has(call.module.path)
    : modulesOf(call).every(({ path }) => paths.has(path));
}
