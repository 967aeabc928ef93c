import type { Placeholder } from "../model/call.ts";
import type { Parameter, Signature } from "../model/catalog.ts";
import type { Problem } from "../model/problem.ts";
import { hasOnlyOptionalFields, isAsked, isCallback, isFilledIn, membersOf, type Shape } from "../model/shape.ts";
import { convert, isAlready } from "./convert.ts";
import { Fields, type FileArgument, type Origin, Pieces, Refusal, whereIs } from "./given.ts";
import { CALLBACK, filledIn } from "./kinds/live.ts";
import { suppliedFor } from "./kinds/supplied.ts";
import { doubtEmptyFilter } from "./left-out.ts";
import { type Tally, topPlace } from "./place.ts";
import { doubtLookalike, lookalikesIn, rivalsIn, sharedRecord } from "./provided.ts";
import type { Slot } from "./slots.ts";

/** What has been given for each parameter of one overload, before any of it is converted. */
export interface Draft {
  signature: Signature;
  /** By parameter; undefined where nothing has been given. */
  inputs: unknown[];
  /** How messages name each parameter: `<id>`, or the flag that gave it. */
  labels: string[];
  /** What stands for each parameter that the setup file supplies, worked out once for all rows. */
  supplied: (Placeholder | undefined)[];
  /** Mostly none of either. */
  rivals: ReturnType<typeof rivalsIn>;
  lookalikes: ReturnType<typeof lookalikesIn>;
  files: FileArgument[];
  problems: Problem[];
}

export function emptyDraft(signature: Signature, label: (name: string) => string): Draft {
  const { parameters } = signature;
  return {
    signature,
    inputs: parameters.map(() => undefined),
    labels: parameters.map(({ name }) => label(name)),
    supplied: parameters.map(({ shape, rest }) =>
      shape.kind === "supplied" && !rest ? suppliedFor(shape) : undefined,
    ),
    rivals: rivalsIn(parameters),
    lookalikes: lookalikesIn(parameters),
    files: [],
    problems: [],
  };
}

/** Whether a parameter has its value. Field flags don't count as giving it. */
export const isGiven = (input: unknown): boolean => (input instanceof Fields ? input.base : input) !== undefined;

/** Puts an input in its slot. Of `shared`, which `inputs` began as a copy of, nothing changes. False if the slot was taken. */
export function give(
  inputs: unknown[],
  slot: Pick<Slot, "index" | "path" | "shape">,
  input: unknown,
  shared?: unknown[],
): boolean {
  const merged = put(inputs[slot.index], slot.path, slot.shape, input, shared?.[slot.index]);
  if (merged !== undefined) inputs[slot.index] = merged;
  return merged !== undefined;
}

function put(existing: unknown, path: string[], shape: Shape, input: unknown, shared: unknown): unknown {
  const [key] = path;
  if (key === undefined && existing === undefined) return input;
  const fields = existing instanceof Fields ? existing : undefined;
  if (key !== undefined) {
    const sharedEntries = shared instanceof Fields ? shared.entries : undefined;
    const inner = put(fields?.entries.get(key), path.slice(1), shape, input, sharedEntries?.get(key));
    if (inner === undefined) return undefined;
    // Copied once for a row, and not for each of its cells.
    const isOwn = fields !== undefined && fields.entries !== sharedEntries;
    const own = isOwn ? fields : new Fields(fields ? fields.base : existing, new Map(fields?.entries));
    own.entries.set(key, inner);
    return own;
  }
  if (fields) return fields.base === undefined ? new Fields(input, fields.entries) : undefined;
  if (!membersOf(shape).some((member) => member.kind === "list")) return undefined;
  const piecesOf = (given: unknown) => (given instanceof Pieces ? given.pieces : [given]);
  return new Pieces([...piecesOf(existing), ...piecesOf(input)]);
}

/** Where a row's inputs came from. Those that the command line shares keep the command line's rules. */
export interface RowInputs {
  inputs: unknown[];
  origin: Origin;
}

/** The converted arguments, or a Refusal. */
export function finish(draft: Draft, row: RowInputs | undefined, tally: Tally | undefined): unknown[] | Refusal {
  const { parameters } = draft.signature;
  // Sized at once: a list that grows by pushing takes several times the room, for every row.
  let args = Array<unknown>(parameters.length);
  let problems: Problem[] | undefined;
  for (let index = 0; index < parameters.length; index++) {
    const parameter = parameters[index] as Parameter;
    const shared = draft.inputs[index];
    const given = row ? row.inputs[index] : shared;
    if (given === undefined ? draft.supplied[index] : isAlready(given, parameter.shape)) {
      args[index] = given === undefined ? draft.supplied[index] : given;
      continue;
    }
    const label = draft.labels[index] as string;
    const input = given === undefined ? whenLeftOut(parameter) : given;
    if (given === undefined && input !== undefined && !parameter.optional && !isFilledIn(parameter.shape))
      doubtEmptyFilter(parameter.name, topPlace(label, row?.origin, tally));
    let value: unknown;
    if (input !== undefined) {
      value = convert(input, parameter.shape, topPlace(label, given === shared ? undefined : row?.origin, tally));
    } else if (isFilledIn(parameter.shape))
      value = filledIn(parameter.shape, topPlace(label, undefined, tally), convert);
    else if (isCallback(parameter.shape)) value = CALLBACK;
    else if (!parameter.optional) {
      value = new Refusal([
        { kind: "missing", at: label, expected: parameter.shape, where: row && whereIs(row.origin) },
      ]);
    }

    if (value instanceof Refusal) problems = (problems ?? []).concat(value.problems);
    else if (!parameter.rest) args[index] = value;
    else args = args.slice(0, index).concat(Array.isArray(value) ? value : []);
  }
  for (const rivals of draft.rivals) {
    const problem = sharedRecord(rivals, args);
    if (problem) problems = [...(problems ?? []), problem];
  }
  if (problems) return new Refusal(problems);
  for (const slot of draft.lookalikes) doubtLookalike(slot, args, tally);
  while (args.length > 0 && args[args.length - 1] === undefined) args.pop();
  return args;
}

/** `{}` for an object that needs nothing from the user but must exist: it is required, or callfn fills in a field of it. */
function whenLeftOut({ shape, optional, default: initial = "{}" }: Parameter): unknown {
  if (shape.kind !== "object" || !hasOnlyOptionalFields(shape)) return undefined;
  const isCarrier = initial.replace(/\s/g, "") === "{}" && shape.fields.some((field) => isFilledIn(field.shape));
  return !optional || isCarrier ? {} : undefined;
}

/** Whether the command must give this parameter. */
export const isRequired = (parameter: Parameter): boolean =>
  isAsked(parameter) && !hasOnlyOptionalFields(parameter.shape);
