import { hostname, userInfo } from "node:os";
import { dirname } from "node:path";
import { type Call, madeFrom } from "../model/call.ts";
import { isSecretName } from "../model/names.ts";
import { type Field, membersOf, type Shape } from "../model/shape.ts";
import { memberOf } from "../model/values.ts";
import { built } from "../project/built.ts";
import { commitAt } from "../project/commit.ts";
import type { Naming } from "./identity/module-names.ts";
import type { Keeping } from "./open-keeper.ts";

/* What every keeper stores of a run, for people. The fields are part of the formats, and of `--status --json`. */

export interface RunBeginning {
  /** For a glob, the pattern. */
  module: string;
  /** None for typed calls, each of which names its own. */
  function: string | null;
  env: string | null;
  user: string;
  host: string;
  commit: string | null;
  started: string;
  /** The shared arguments that are booleans or choices, by name. Any other may be a secret. */
  choices: Record<string, Choice>;
}

type Choice = string | number | boolean;

export interface RunOutcome {
  /** `finished` says that the source ended. A run that can record no end has `died`. */
  state: "running" | "finished" | "stopped" | "died";
  done: number;
  failed: number;
  /** How many rows it had to call, if that was known. */
  total: number | null;
}

export function beginRun({ module, word, source, options }: Keeping, nameOf: Naming): RunBeginning {
  const [sample] = source.samples ?? [];
  return {
    module: source.kind === "glob" ? word : nameOf(module),
    function: sample?.target.name ?? null,
    env: options.env ?? null,
    user: userName(),
    host: hostname(),
    commit: built?.commit ?? commitAt(module.kind === "file" ? dirname(module.path) : process.cwd()) ?? null,
    started: new Date().toISOString(),
    choices: sample ? Object.fromEntries(choicesOf(sample)) : {},
  };
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run as a user that has no name.
    return process.env.USER ?? String(process.getuid?.() ?? "");
  }
}

const choicesOf = ({ signature, args }: Pick<Call, "signature" | "args">) =>
  signature.parameters.flatMap((parameter, index) => choicesIn(parameter, args[index], parameter.name));

function choicesIn({ name, shape }: Field, value: unknown, path: string): [string, Choice][] {
  if (typeof value === "boolean") return [[path, value]];
  if (typeof value === "string" || typeof value === "number")
    return membersOf(shape).some((member) => offers(member, value)) && !isSecretName(name) ? [[path, value]] : [];
  if (typeof value !== "object" || value === null) return [];
  const fields = membersOf(shape).flatMap((member) => (member.kind === "object" ? member.fields : []));
  const given = madeFrom(value);
  return fields.flatMap((field) => choicesIn(field, memberOf(given, field.name), `${path}.${field.name}`));
}

const offers = (shape: Shape, value: unknown) =>
  shape.kind === "choice" && shape.choices.some((one) => one.value === value);
