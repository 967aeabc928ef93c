import { types } from "node:util";
import { type Call, Placeholder } from "../../model/call.ts";
import type { ClassRef, SetupFile } from "../../model/catalog.ts";
import { mapValue, placeholdersIn } from "../../model/encoding.ts";
import { UsageError } from "../../model/errors.ts";
import type { Need, NeedOf } from "../../model/needs.ts";
import { isThenable } from "../../model/values.ts";
import { methodOf } from "../../output/results/methods.ts";
import { kindOf } from "../result-kind.ts";
import type { Constructor } from "../walk.ts";
import { argumentsOf, providersIn, suppliedArguments, withDependencies } from "./arguments.ts";

/** Wrapped, or a promise would ask the value for a `then`. A class's slot may be left empty, for the call to fill. */
export interface Slot {
  value?: unknown;
}

/** What a scope needs of its surroundings. */
export interface Providing {
  file: SetupFile;
  exportOf(name: string): unknown;
  classOf(ref: ClassRef): Promise<unknown>;
  /** Runs a provider's own code, and says what its failure means. */
  starting(name: string, start: () => Promise<Slot>): Promise<Slot>;
  onTeardown(name: string, tearDown: () => unknown): void;
}

/** A provider's name, a class, or what a parameter says of one. */
type Key = unknown;

function keyOf(need: Need): Key {
  if (need.kind === "built") return `${need.built.class.module.path}#${need.built.class.name}`;
  return need.kind === "provided" && need.name;
}

/**
 * The providers' values, each started once and only when needed. `around` makes a scope within the run's for an
 * attempt, in which what it `replaced` and all that is built on that are the attempt's own.
 */
export class Scope {
  readonly #providing: Providing;
  readonly #parent: Scope | undefined;
  readonly #replaced: string[];
  readonly #starts = new Map<Key, Promise<Slot>>();
  readonly #slots = new Map<Key, Slot>();

  constructor(providing: Providing, parent?: Scope, replaced: Record<string, unknown> = {}) {
    this.#providing = providing;
    this.#parent = parent;
    this.#replaced = Object.keys(replaced);
    for (const [name, value] of Object.entries(replaced)) this.#starts.set(name, Promise.resolve({ value }));
  }

  /** Starts all that some arguments need. */
  async fill(args: unknown[]): Promise<void> {
    for (const { need } of placeholdersIn(args)) {
      if (need.kind === "provided") this.#slots.set(keyOf(need), await this.provide(need.name));
      else if (need.kind === "built") this.#slots.set(keyOf(need), await this.#build(need));
    }
  }

  has(need: Need): boolean {
    return this.#slots.has(keyOf(need));
  }

  valueFor(need: Need): unknown {
    return this.#slots.get(keyOf(need))?.value;
  }

  /** Arguments that `fill` has started, with their values. */
  filled(args: unknown[]): unknown[] {
    return mapValue(args, (value) => (value instanceof Placeholder ? this.valueFor(value.need) : value)) as unknown[];
  }

  provide(name: string): Promise<Slot> {
    const { file, exportOf, starting } = this.#providing;
    return this.#once(name, [name], async (home) => {
      const isCalled = file.providers.some((one) => one.name === name && one.parameters);
      const args = await home.argumentsFor(name);
      return starting(name, () => {
        const declared = exportOf(name);
        return home.#valueOf(
          name,
          isCalled ? (declared as (...args: unknown[]) => unknown)(...args) : declared,
          isCalled,
        );
      });
    });
  }

  /** The values for a function of the setup file's. */
  argumentsFor(name: string): Promise<unknown[]> {
    return this.#values(argumentsOf(this.#providing.file, name));
  }

  /** Gets ready for `Class.method`. The slot is empty if callfn is to construct the class itself. */
  async prepareInstance(Class: unknown, { newArgs = [], construct }: Call): Promise<void> {
    const slot = await this.#once(
      Class,
      [...(construct ? ["construct"] : []), ...providersIn(newArgs)],
      async (home) => (construct ? home.#construct(Class) : {}),
    );
    if (slot.value === undefined && construct?.problems.length) throw new UsageError(construct.problems);
    if (slot.value === undefined) await this.fill(newArgs);
    this.#slots.set(Class, slot);
  }

  slotOf(Class: unknown): Slot | undefined {
    return this.#slots.get(Class);
  }

  async #build({ built: { class: ref, parameters } }: NeedOf<"built">): Promise<Slot> {
    const Class = await this.#providing.classOf(ref);
    const names = (parameters ?? []).flatMap(({ shape }) => (shape.kind === "supplied" ? shape.providers : []));
    return this.#once(Class, ["construct", ...names], async (home) => {
      const given = await home.#construct(Class);
      if (given.value !== undefined) return given;
      if (!parameters)
        throw new UsageError(`construct gave nothing for ${ref.name}, which callfn can't construct itself`);
      const args = await home.#values(suppliedArguments(parameters, `the constructor of ${ref.name}`));
      return this.#providing.starting(ref.name, async () => ({ value: new (Class as Constructor)(...args) }));
    });
  }

  /** The container that it came from tears such an instance down. */
  async #construct(Class: unknown): Promise<Slot> {
    const { exportOf, starting } = this.#providing;
    const args = await this.argumentsFor("construct");
    const construct = exportOf("construct") as (...args: unknown[]) => unknown;
    return starting("construct", async () => ({ value: await construct(Class, ...args) }));
  }

  async #values(args: unknown[]): Promise<unknown[]> {
    await this.fill(args);
    return this.filled(args);
  }

  /** Starts something once, in the scope that it belongs to: the run's, unless it is built on what was replaced. */
  #once(key: Key, names: string[], start: (home: Scope) => Promise<Slot>): Promise<Slot> {
    if (!this.#starts.has(key)) {
      const isOwn = () => this.#replaced.some((name) => withDependencies(this.#providing.file, names).has(name));
      this.#starts.set(key, this.#parent && !isOwn() ? this.#parent.#once(key, names, start) : start(this));
    }
    return this.#starts.get(key) as Promise<Slot>;
  }

  async #valueOf(name: string, result: unknown, isResult: boolean): Promise<Slot> {
    const { onTeardown } = this.#providing;
    if (isResult && kindOf(result) === "generator") {
      const generator = result as AsyncGenerator;
      const { value, done } = await generator.next();
      if (done && name !== "setup") throw new Error("it ended without yielding a value");
      onTeardown(name, async () => (await generator.next()).done || generator.return(undefined));
      return { value: value instanceof Promise ? await value : value };
    }
    const value = result instanceof Promise || (isResult && isThenable(result)) ? await result : result;
    // To a client's proxy, any member is a remote call.
    if (value === undefined || value === null || (typeof value === "function" && types.isProxy(value)))
      return { value };
    const dispose = methodOf(Object(value), Symbol.asyncDispose) ?? methodOf(Object(value), Symbol.dispose);
    if (dispose) onTeardown(name, () => dispose());
    return { value };
  }
}
