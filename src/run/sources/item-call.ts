import { Ready, Refusal } from "../../bind/given.ts";
import type { RawRow } from "../../bind/rows.ts";
import { type Call, Placeholder } from "../../model/call.ts";
import { type Parameter, shapesOfTarget } from "../../model/catalog.ts";
import { placeholdersIn } from "../../model/encoding.ts";
import { UsageError } from "../../model/errors.ts";
import { loosely } from "../../model/names.ts";
import type { Row } from "../../model/row.ts";
import { containsKind, type Shape, withoutNull } from "../../model/shape.ts";
import { keyReader, labelOfItem } from "../../record/identity/key.ts";
import type { Receiver } from "../../reflect/exports/verdicts.ts";
import { moduleOf, openBinding, type Request } from "../binding.ts";
import type { Context } from "../context.ts";
import { type ItemChoice, placeOfItems, takesList } from "./item-place.ts";

/** A call that lacks only its items: one from `--each`, or under `--chunk` a list of them. */
export interface ItemCall {
  /** With a placeholder where the items go. */
  shared: Call;
  receiver: Receiver;
  parameter: Parameter;
  /** The shape of one item. */
  shape: Shape;
  callWith(items: unknown[]): Call;
  /** Adds the item's label to a new row, and under `--key` its key. */
  withKey(row: Row, item: unknown, entry?: RawRow): Row;
}

/** Binds the command line's arguments, and keeps a parameter that they don't give for the items. */
export async function bindAroundItems(
  context: Context,
  request: Request,
  label: string,
  choice?: ItemChoice,
): Promise<ItemCall> {
  const { chunk, each, queue, key } = context.options;
  const isPartial = containsKind(shapesOfTarget(request.target), "unread");
  const follow = isPartial && (!each || queue) ? "all" : undefined;
  const forFiles = context.options.column?.filter((one) => one !== choice?.column);
  const column = forFiles?.length ? forFiles : null;
  const { binder, bindChecked } = await openBinding(context, request, follow, { isForRows: true, column });
  const mark = new Placeholder({ kind: "item", label });
  const kept = binder.drafts.map((draft, overload) => {
    const place = placeOfItems(draft, overload, chunk !== undefined, choice);
    if (typeof place === "string") draft.problems.push({ kind: "other", message: place });
    else draft.inputs[place] = new Ready(draft.signature.parameters[place]?.rest ? [mark] : mark);
    return place;
  });
  const bound = bindChecked ? await bindChecked(undefined) : binder.bind();
  if (bound instanceof Refusal)
    throw new UsageError(bound.problems, { module: moduleOf(context, request), target: request.target });

  const overload = binder.drafts.findIndex(({ signature }) => signature === bound.signature);
  const index = kept[overload] as number;
  const parameter = bound.signature.parameters[index] as Parameter;
  const list = withoutNull(parameter.shape);
  const isList = list.kind === "list" && takesList(parameter, chunk !== undefined);
  const others = bound.placeholders.filter((one) => one !== mark);
  const shared = { ...bound, placeholders: each ? [...others, mark] : others };

  function callWith(items: unknown[]): Call {
    const args = shared.args.slice();
    if (parameter.rest) args.splice(index, 1, ...items);
    else args[index] = !isList ? items[0] : list.as === "set" ? new Set(items) : items;
    const own = each ? [] : placeholdersIn(items);
    const placeholders = own.length > 0 ? [...shared.placeholders, ...own] : shared.placeholders;
    const { module, target, signature, newArgs, construct } = shared;
    return { module, target, signature, args, newArgs, construct, placeholders, shared: shared.shared };
  }

  const receiver = { name: request.name, overload, parameter: index, isList, field: choice?.column?.header };
  // Of a supplied parameter's type only the checker knows, and it is asked about the items.
  const shape: Shape = isList ? list.element : list.kind === "supplied" ? { kind: "any" } : parameter.shape;
  // A key is read from the whole item, where the parameter's name stands for the field that it takes.
  const picked = choice?.column;
  const keys = key && keyReader(key);
  const byField =
    picked &&
    key?.length === 1 &&
    loosely(key[0] as string) === loosely(picked.name) &&
    keyReader([picked.header], picked.name);
  const receivers = choice?.column ? [] : [{ ...parameter, shape, rest: false }];
  const withKey: ItemCall["withKey"] = (row, item, entry) => {
    if (!keys) {
      row.label = labelOfItem(item);
      return row;
    }
    const keyed = keys.ofItem(row, item, receivers, entry);
    return byField && !keyed.key ? byField.ofItem(row, item, receivers) : keyed;
  };
  return { shared, receiver, parameter, shape, callWith, withKey };
}
