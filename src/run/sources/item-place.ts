import type { Draft } from "../../bind/draft.ts";
import { parameterSlots } from "../../bind/slots.ts";
import type { ItemsFit, Parameter, Target } from "../../model/catalog.ts";
import { loosely } from "../../model/names.ts";
import type { Column } from "../../model/options.ts";
import { type Shape, withoutNull } from "../../model/shape.ts";
import { warn } from "../../output/errors/warnings.ts";
import type { Receiver } from "../../reflect/exports/verdicts.ts";

/* Which parameter takes the items. */

/** What `--each` adds to that choice. */
export interface ItemChoice {
  /** The `--column` that picks a field of each item. */
  column: Column | undefined;
  fit(receiver: Omit<Receiver, "name">): ItemsFit;
}

/** A list's elements may be named in the singular. */
const isNamed = ({ name, shape }: Parameter, column: Column) =>
  loosely(name) === loosely(column.name) ||
  (withoutNull(shape).kind === "list" && loosely(name) === loosely(`${column.name}s`));

export const namesParameter = ({ signatures }: Target, column: Column): boolean =>
  signatures.some(({ parameters }) => parameters.some((one) => isNamed(one, column)));

/** The parameter's index, or why there is none. */
export function placeOfItems(draft: Draft, overload: number, isChunked: boolean, choice?: ItemChoice): number | string {
  const { parameters } = draft.signature;
  const at = (index: number) => parameters[index] as Parameter;
  const isOpen = (index: number) =>
    draft.inputs[index] === undefined && (!isChunked || withoutNull(at(index).shape).kind === "list");
  const open = parameterSlots(parameters)
    .map(({ index }) => index)
    .filter(isOpen);
  const supplied = [...parameters.keys()].filter((index) => at(index).shape.kind === "supplied" && isOpen(index));
  const lack = `${isChunked ? "--chunk needs a list" : "--each needs a"} parameter that the command doesn't give`;
  const [first] = open;
  const column = choice?.column;
  if (column)
    return (
      [...open, ...supplied].find((index) => isNamed(at(index), column)) ??
      `--column ${column.name}=${column.header}: ${lack}, and ${column.name} is none`
    );
  if (!choice || (open.length === 1 && supplied.length === 0)) return first ?? lack;

  const fits = (parameter: number, mustBeOwn?: true) =>
    choice.fit({ overload, parameter, isList: takesList(at(parameter), isChunked), mustBeOwn }).kind === "fits";
  if (first !== undefined && !takesAnything(at(first), isChunked) && fits(first)) return first;
  const own = open.find((index) => fits(index, true));
  if (own !== undefined) return own;
  const rivals = supplied.filter((index) => fits(index, true));
  // One that has a provider's name means that provider, if another can have the items.
  const unnamed = rivals.filter((index) => !isByName(at(index).shape));
  const [only, other] = unnamed.length > 0 ? unnamed : rivals;
  if (only === undefined && first !== undefined && at(first).optional && takesAnything(at(first), isChunked)) {
    const record = supplied.find((index) => isRecord(at(index).shape) && fits(index));
    if (record !== undefined) warn(recordDoubt(at(first).name, at(record).name));
  }
  if (only === undefined || other === undefined) return only ?? first ?? lack;
  return `the items could go to ${at(only).name} or to ${at(other).name}. Name an export for one of them by its flag`;
}

const recordDoubt = (taker: string, record: string) =>
  `the items go to ${taker}, and ${record} is the setup file's one record. If they are meant for ${record}, declare them with its type`;

const isRecord = (shape: Shape) => shape.kind === "supplied" && shape.isRecord;
const isByName = (shape: Shape) => shape.kind === "supplied" && shape.isByName;

export const takesList = ({ shape, rest }: Parameter, isChunked: boolean): boolean =>
  withoutNull(shape).kind === "list" && (isChunked || rest);

function takesAnything(parameter: Parameter, isChunked: boolean): boolean {
  const shape = withoutNull(parameter.shape);
  return (shape.kind === "list" && takesList(parameter, isChunked) ? shape.element : shape).kind === "any";
}
