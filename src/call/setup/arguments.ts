import { type Draft, emptyDraft, finish } from "../../bind/draft.ts";
import { Fields, Refusal } from "../../bind/given.ts";
import { fieldSlots, flagOf, ownName, parameterSlots, suppliedSlots } from "../../bind/slots.ts";
import { isHook, type Parameter, type SetupFile, signatureOf, type Target } from "../../model/catalog.ts";
import { placeholdersIn } from "../../model/encoding.ts";
import { UsageError } from "../../model/errors.ts";
import { loosely } from "../../model/names.ts";
import { rulesOf } from "../../model/needs.ts";
import { located } from "../../model/problem.ts";
import { isScalar } from "../../model/shape.ts";

/** The arguments of a function that only the setup file can give any to. */
export function suppliedArguments(parameters: Parameter[], owner: string): unknown[] {
  const args = finish(emptyDraft(signatureOf(parameters), String), undefined, undefined);
  if (args instanceof Refusal) throw new UsageError(located(args.problems, owner));
  return args;
}

/** The providers that some arguments name. A class asks for `construct`. */
export const providersIn = (args: unknown[]): string[] =>
  placeholdersIn(args).flatMap(({ need }) => rulesOf(need).provider?.(need) ?? []);

export function argumentsOf({ module, providers }: SetupFile, name: string): unknown[] {
  const parameters = providers.find((provider) => provider.name === name)?.parameters ?? [];
  return suppliedArguments(parameters, `${name} in ${module.word}`);
}

export const argumentsOfUnwrap = ({ module, unwrap = [] }: SetupFile): unknown[] =>
  suppliedArguments(unwrap, `unwrap in ${module.word}`);

/** These providers and all that they are built on. Throws for a cycle, or a parameter that nothing supplies. */
export function withDependencies(file: SetupFile, names: string[]): Set<string> {
  const all = new Set<string>();
  function add(name: string, above: string[]): void {
    if (above.includes(name)) {
      const cycle = [...above.slice(above.indexOf(name)), name].join(" → ");
      throw new UsageError(`the providers in ${file.module.word} need each other in a cycle: ${cycle}`);
    }
    if (all.has(name)) return;
    for (const next of providersIn(argumentsOf(file, name))) add(next, [...above, name]);
    all.add(name);
  }
  for (const name of names) add(name, []);
  return all;
}

/** Finds what is wrong with the providers that a function needs, without running any. */
export function checkProviders(file: SetupFile, target: Target): void {
  const { signatures, constructors = [], asksConstruct, unwraps } = target;
  const parameters = [...signatures, ...(asksConstruct ? [] : constructors)].flatMap((one) => one.parameters);
  const names = suppliedSlots(parameters).flatMap(({ shape }) =>
    shape.kind !== "supplied" ? [] : shape.built ? "construct" : shape.providers,
  );
  if (unwraps) names.push(...providersIn(argumentsOfUnwrap(file)));
  withDependencies(file, ["setup", "around", ...(asksConstruct ? ["construct"] : []), ...names]);
}

/** Warnings of optional parameters and fields that the command leaves out, and that all but have a provider's name. */
export function nearlySupplied({ module, providers }: SetupFile, { signature, inputs }: Draft): string[] {
  const slots = parameterSlots(signature.parameters).flatMap((slot) => [slot, ...fieldSlots(slot)]);
  return slots.flatMap((slot) => {
    const [name, input] = [ownName(slot), inputs[slot.index]];
    const isLeftOut =
      input === undefined ||
      (input instanceof Fields && !input.base && slot.path.length > 0 && !input.entries.has(name));
    if (!slot.optional || !isLeftOut || isScalar(slot.shape) || providers.some((one) => one.name === name)) return [];
    const near = providers.find((one) => !isHook(one.name) && loosely(one.name) === loosely(name));
    return near
      ? `${slot.name} is not supplied, since ${module.word} spells its provider ${near.name}. To supply it, add: export { ${near.name} as ${name} }`
      : [];
  });
}

/** A warning if a class's constructor and its method get the same record, although one of them doesn't ask for it by name. */
export function recordTwice({ constructors = [], asksConstruct }: Target, { signature, inputs }: Draft): string[] {
  const [builder] = asksConstruct ? [] : constructors;
  const recordOf = ({ shape }: Parameter) => (shape.kind === "supplied" && shape.isRecord ? shape : undefined);
  return signature.parameters.flatMap((parameter, index) => {
    const own = inputs[index] === undefined ? recordOf(parameter) : undefined;
    const isRival = (one: Parameter) => own && !own.isByName && recordOf(one)?.providers[0] === own.providers[0];
    const rival = builder?.parameters.find(isRival);
    return rival
      ? `${parameter.name} gets the same record as the constructor's ${rival.name}. For another, write ${flagOf(parameter.name)} ./file.ts#name`
      : [];
  });
}
