import { confirm } from "@clack/prompts";
import type { Call } from "../../model/call.ts";
import type { Target } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import type { Source } from "../../model/row.ts";
import { describeCall } from "../../output/describe-call.ts";
import { maskUrls } from "../../output/errors/secrets.ts";
import { count, safe, safeLine, shorten } from "../../output/text.ts";
import { withoutSecrets } from "./hidden-answers.ts";
import { fitted, question } from "./terminal.ts";

/** What is about to be done: one call, or so many rows if that is known. */
export type Doing = { target: Target } & ({ call: Call } | { rows: number | undefined; kind: Source["kind"] });

/** Waits for a yes to a function whose JSDoc has `@confirm`. */
export async function askToConfirm(doing: Doing, { env, repeat = 1 }: Options): Promise<void> {
  const { name, signatures } = doing.target;
  const own = signatures.find((one) => one.confirm)?.confirm ?? "Go on?";
  const mode = env === undefined ? [] : [`--env ${safeLine(env)}`];
  const message = [describe(doing, repeat), ...mode, safe(own)].join("\n");
  const unanswered = `${name} asks for a yes, and there is nobody at a terminal to give one. To call it anyway, put --yes before its name`;
  if (!(await agrees(message, unanswered))) throw new UsageError(`${name} was not confirmed, so it was not called`);
}

export async function askToDelete(queue: string, { env }: Options): Promise<void> {
  const mode = env === undefined ? "" : ` (--env ${safeLine(env)})`;
  const message = `Delete the queue ${safeLine(queue)}${mode}, with its rows and its record of what is done?`;
  const unanswered =
    "--delete-queue asks for a yes, and there is nobody at a terminal to give one. To delete it anyway, add --yes";
  if (!(await agrees(message, unanswered))) throw new UsageError(`the queue ${queue} was not deleted`);
}

const agrees = (message: string, unanswered: string) =>
  question((streams) => confirm({ ...streams, message: fitted(message, streams), initialValue: false }), unanswered);

function describe(doing: Doing, repeat: number): string {
  if ("call" in doing)
    return shorten(maskUrls(describeCall(withoutSecrets(doing.call))), 2000) + (repeat > 1 ? `, ${repeat} times` : "");
  const name = safeLine(doing.target.name);
  if (doing.rows === undefined) return `${name}, in a batch whose size isn't known yet`;
  if (doing.kind === "glob" && repeat === 1) return `${name}, in ${count(doing.rows, "module")}`;
  return `${name}, in a batch of ${count(doing.rows, doing.kind === "typed" ? "call" : "row")}`;
}
