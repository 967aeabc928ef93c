import { holdsLocalTime } from "../../bind/calendar.ts";
import type { Call } from "../../model/call.ts";
import type { Signature } from "../../model/catalog.ts";
import type { Options } from "../../model/options.ts";
import type { Key } from "../../model/row.ts";
import { isFilledIn } from "../../model/shape.ts";
import { memberOf } from "../../model/values.ts";
import { argumentsDigest } from "./digests.ts";
import type { Namings } from "./module-names.ts";
import { defaultSpellings, sharedSpelling } from "./spellings.ts";

/** What a run's calls of one function have in common. It is stored as it is, so its fields are part of the formats. */
export interface RunIdentity {
  module: string;
  function: string;
  /** The names of the parameters that words can give, for each overload and then each constructor. */
  parameters: string[][];
  /** A short digest of each literal default, by its name. Left out where there is none. */
  defaults?: Record<string, string>;
  /** A digest of the shared arguments, which may be secret. */
  shared: string;
  key: string | null;
  env: string | null;
  zone: string;
  /** Whether a time with no zone was part of how any row is known. */
  hasLocalTimes: boolean;
}

/** For what is read back, which somebody may have edited. */
export function isRunIdentity(value: unknown): value is RunIdentity {
  const parameters = memberOf(value, "parameters");
  const hasTexts = ["module", "function", "shared", "zone"].every((key) => typeof memberOf(value, key) === "string");
  return hasTexts && Array.isArray(parameters) && parameters.every(Array.isArray);
}

/** Gives the identity of a row's run: the very same object, for as long as nothing more is learned of it. */
export function runIdentifier({ real, given }: Namings, { env }: Options) {
  const known = new Map<string, RunIdentity>();
  let last: { target: Call["target"]; run: RunIdentity } | undefined;

  function identify(call: Call, key: Key | undefined): RunIdentity {
    const { module, target } = call;
    const signatures = [...target.signatures, ...(target.constructors ?? [])];
    const defaults = signatures
      .flatMap(defaultSpellings)
      .map((one) => [one.name, argumentsDigest(one, real).digest.slice(0, 8)]);
    return {
      module: given(module),
      function: target.name,
      parameters: signatures.map(namesOf),
      ...(defaults.length > 0 && { defaults: Object.fromEntries(defaults) }),
      shared: argumentsDigest(sharedSpelling(call), real).digest,
      key: key?.field ?? null,
      env: env ?? null,
      zone: Intl.DateTimeFormat().resolvedOptions().timeZone ?? process.env.TZ ?? "UTC",
      hasLocalTimes: false,
    };
  }

  function remember(call: Call, change: (run: RunIdentity | undefined) => RunIdentity): RunIdentity {
    const name = `${call.module.path}#${call.target.name}`;
    const run = change(known.get(name));
    known.set(name, run);
    last = { target: call.target, run };
    return run;
  }

  return (call: Call, key: Key | undefined): RunIdentity => {
    const run = last?.target === call.target ? last.run : remember(call, (found) => found ?? identify(call, key));
    if (run.hasLocalTimes || !isKnownByLocalTime(call, key)) return run;
    return remember(call, () => ({ ...run, hasLocalTimes: true }));
  };
}

const namesOf = ({ parameters }: Signature) =>
  parameters.filter(({ shape }) => !isFilledIn(shape)).map(({ name }) => name);

const isKnownByLocalTime = ({ args, newArgs, shared }: Call, key: Key | undefined) =>
  key?.hasLocalTime || holdsLocalTime(key ? shared?.values : args) || holdsLocalTime(newArgs);
