import { inspect } from "node:util";
import { confirm } from "@clack/prompts";
import type { Call } from "../model/call.ts";
import type { Target } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import { isSecretName } from "../model/names.ts";
import type { Options } from "../model/options.ts";
import { isPlainObject } from "../model/values.ts";
import { describeCall } from "../output/calls.ts";
import { count, safe, safeLine, shorten } from "../output/text.ts";
import { question } from "./terminal.ts";

/** What is about to be done: one call, or so many rows if that is known. */
export type Doing = { target: Target } & ({ call: Call } | { rows: number | undefined });

/** Waits for a yes to a function whose JSDoc has `@confirm`. */
export async function askToConfirm(doing: Doing, { env }: Options): Promise<void> {
  const { name, signatures } = doing.target;
  const what =
    "call" in doing
      ? shorten(describeCall(withoutSecrets(doing.call)), 2000)
      : `${safeLine(name)}, in a batch ${doing.rows === undefined ? "whose size isn't known yet" : `of ${count(doing.rows, "row")}`}`;
  const own = signatures.find((one) => one.confirm)?.confirm ?? "Go on?";
  const message = [what, ...(env === undefined ? [] : [`--env ${safeLine(env)}`]), safe(own)].join("\n");
  const unanswered = `${name} asks for a yes, and there is nobody at a terminal to give one. To call it anyway, put --yes before its name`;
  if (!(await question((streams) => confirm({ ...streams, message, initialValue: false }), unanswered)))
    throw new UsageError(`${name} was not confirmed, so it was not called`);
}

const HIDDEN = { [inspect.custom]: () => "***" };

function withoutSecrets(call: Call): Call {
  const hidden = (name: string, value: unknown): unknown => {
    if (isSecretName(name) && value !== undefined) return Object.create(HIDDEN);
    return isPlainObject(value)
      ? Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, hidden(key, inner)]))
      : value;
  };
  const [builder] = call.target.constructors ?? [];
  return {
    ...call,
    args: call.args.map((arg, index) => hidden(call.signature.parameters[index]?.name ?? "", arg)),
    newArgs: call.newArgs?.map((arg, index) => hidden(builder?.parameters[index]?.name ?? "", arg)),
  };
}
