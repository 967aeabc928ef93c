import { type Binder, createBinder } from "../bind/binder.ts";
import { isFlag, readFlag } from "../bind/flags.ts";
import { Refusal } from "../bind/given.ts";
import { type Doubt, tellDoubts } from "../bind/place.ts";
import type { AnyRow, RawRow } from "../bind/rows.ts";
import { scopesOf } from "../bind/words.ts";
import { type Call, needsOf } from "../model/call.ts";
import { type Module, shapesOfTarget, type Target } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import { loosely } from "../model/names.ts";
import type { Options } from "../model/options.ts";
import { containsKind } from "../model/shape.ts";
import { warn, warnSkipped } from "../output/errors/warnings.ts";
import type { Follow } from "../reflect/catalog.ts";
import type { Context } from "./context.ts";
import { findTarget } from "./target.ts";

/** A function as a command names it, and the words for it. */
export interface Request {
  /** The module's index in the context. */
  index: number;
  name: string;
  target: Target;
  words: string[];
}

interface Binding {
  binder: Binder;
  /** Present if arguments may name exports, and then to be used in place of `binder.bind`. */
  bindChecked?(row: AnyRow | undefined): Promise<Call | Refusal>;
}

export const moduleOf = ({ catalog }: Context, { index }: Request): Module => catalog.modules[index] as Module;

/** The call that a request's words make, with every argument checked. */
export async function bindCall(context: Context, request: Request, adjust = (target: Target) => target): Promise<Call> {
  const { options } = context;
  const readsFiles =
    options.stdin || options.args !== undefined || request.words.some((word) => isFlag(word) && word.includes(":file"));
  const attempt = async (follow: Follow | undefined) => {
    const { binder, bindChecked } = await openBinding(context, request, follow, { adjust });
    const row =
      options.args === undefined
        ? undefined
        : await (await import("../input/content.ts")).readArguments(options.args, options);
    return bindChecked ? bindChecked(row) : binder.bind(row);
  };

  // Of a huge type, only as much is read as the arguments turn out to reach. A stream's can't be known beforehand.
  const isPartial = () => containsKind(shapesOfTarget(request.target), "unread");
  let call = await attempt(
    readsFiles && containsKind(shapesOfTarget(request.target), "stream") && isPartial() ? "all" : undefined,
  );
  if (call instanceof Refusal && call.problems.some(({ kind }) => kind === "unread") && isPartial()) {
    call = await attempt(readsFiles ? "all" : namesIn(request.words));
  }
  if (call instanceof Refusal)
    throw new UsageError(call.problems, { module: moduleOf(context, request), target: request.target });
  refuseRereading(call, options);
  return call;
}

function overridesSupplied(flag: string, target: Target): boolean {
  return scopesOf(target).some((scope) => {
    const read = readFlag(flag, "value", scope);
    return "slot" in read && containsKind([read.slot.shape], "supplied");
  });
}

const namesIn = (words: string[]) =>
  [...new Set(words.flatMap((word) => word.match(/[\p{L}\p{N}_$@-]+/gu) ?? []).map(loosely))].sort();

/** Hands out the words and reads the files that they name. */
export async function openBinding(
  context: Context,
  request: Request,
  follow: Follow | undefined,
  { adjust = (target: Target) => target, isForRows = false, column = context.options.column ?? null } = {},
): Promise<Binding> {
  const { options } = context;
  const target = adjust(follow ? await findTarget(context, request.index, request.name, follow) : request.target);
  for (const typeName of target.unresolvedInJsDoc ?? []) {
    warn(`the JSDoc type ${typeName} can't be resolved, so what is given for it goes unchecked`);
  }
  const keys = (options.key ?? []).flatMap((word) => [word, ...word.split(",")]).map(loosely);
  const onSkipped = (name: string, row: RawRow) => {
    if (!keys.includes(loosely(name))) warnSkipped(name, row);
  };
  const setupFile = context.setupFile();
  const overrides = (word: string) => isFlag(word) && overridesSupplied(word, target);
  const namesExports = containsKind(shapesOfTarget(target), "export") || (setupFile && request.words.some(overrides));
  // Until its exports are checked, a call may yet give way to another overload's.
  const held = new WeakMap<object, Doubt[]>();
  const onDoubts = (doubts: Doubt, call: Call) =>
    namesExports ? held.set(call, [...(held.get(call) ?? []), doubts]) : tellDoubts(doubts, warn);
  const settings = { stdin: options.stdin, isForRows, onSkipped, onDoubts };
  const binder = createBinder(moduleOf(context, request), target, request.words, settings);

  const stdinFlags = Math.max(...binder.drafts.map(({ files }) => files.filter(({ path }) => path === "-").length));
  if (stdinFlags + Number(options.args === "-") + Number(options.batch === "-") > 1) {
    throw new UsageError("stdin is asked for twice, but can be read only once. Give one of them a file");
  }
  if (binder.files.length > 0) {
    const { readFileArguments } = await import("../input/content.ts");
    // Beside a batch, a format and columns are those of its rows.
    const ofRows =
      options.batch === undefined ? { column: column ?? undefined } : { inputFormat: undefined, column: undefined };
    await readFileArguments(binder.files, { ...options, ...ofRows });
  }
  if (setupFile) {
    const { checkProviders, nearlySupplied, recordTwice } = await import("../call/setup/arguments.ts");
    checkProviders(setupFile, target);
    for (const draft of binder.drafts) {
      const twice = binder.constructorFlags.length === 0 ? recordTwice(target, draft) : [];
      for (const message of [...nearlySupplied(setupFile, draft), ...twice]) warn(message);
    }
  }
  if (!namesExports) return { binder };
  const check = (await import("./references.ts")).referenceChecker(context, request.name, follow, binder);
  async function bindChecked(row: AnyRow | undefined) {
    const call = await check(row);
    for (const doubts of held.get(call) ?? []) tellDoubts(doubts, warn);
    return call;
  }
  return { binder, bindChecked };
}

/** A second call would find a pipe already drained, and take that for empty input. */
export function refuseRereading(call: Call, options: Options, isOneOfMany = false): void {
  if (!isOneOfMany && !options.retry && (options.repeat ?? 1) === 1) return;
  const piped = needsOf(call, "stream").find(({ once }) => once);
  if (piped) throw new UsageError(`${piped.label} can be streamed to only one call. Save it to a file first`);
}
