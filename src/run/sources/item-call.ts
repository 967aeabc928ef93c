import { Ready, Refusal } from "../../bind/given.ts";
import type { RawRow } from "../../bind/rows.ts";
import { parameterSlots } from "../../bind/slots.ts";
import { type Call, Placeholder } from "../../model/call.ts";
import { type Parameter, shapesOfTarget } from "../../model/catalog.ts";
import { placeholdersIn } from "../../model/encoding.ts";
import { UsageError } from "../../model/errors.ts";
import type { Row } from "../../model/row.ts";
import { containsKind, type Shape, withoutNull } from "../../model/shape.ts";
import { keyReader } from "../../record/identity/key.ts";
import type { Receiver } from "../../reflect/exports/item-types.ts";
import { moduleOf, openBinding, type Request } from "../binding.ts";
import type { Context } from "../context.ts";

/** A call that lacks only its items: one from `--each`, or under `--chunk` a list of them. */
export interface ItemCall {
  /** With a placeholder where the items go. */
  shared: Call;
  receiver: Receiver;
  parameter: Parameter;
  /** The shape of one item. */
  shape: Shape;
  callWith(items: unknown[]): Call;
  /** Under `--key`, adds the item's key to its row. */
  withKey(row: Row, item: unknown, entry?: RawRow): Row;
}

/** Binds the command line's arguments, and keeps the first parameter that they don't give for the items. */
export async function bindAroundItems(context: Context, request: Request, label: string): Promise<ItemCall> {
  const { chunk, each, queue, key } = context.options;
  const isPartial = containsKind(shapesOfTarget(request.target), "unread");
  const follow = isPartial && (!each || queue) ? "all" : undefined;
  const { binder, bindChecked } = await openBinding(context, request, follow, { isForRows: true });
  const mark = new Placeholder({ kind: "item", label });
  const kept = binder.drafts.map(({ signature: { parameters }, inputs, problems }) => {
    const isOpen = ({ index, shape }: { index: number; shape: Shape }) =>
      inputs[index] === undefined && (chunk === undefined || withoutNull(shape).kind === "list");
    const index = parameterSlots(parameters).find(isOpen)?.index ?? -1;
    const message = `${chunk ? "--chunk needs a list" : "--each needs a"} parameter that the command doesn't give`;
    if (index < 0) problems.push({ kind: "other", message });
    else inputs[index] = new Ready(parameters[index]?.rest ? [mark] : mark);
    return index;
  });
  const bound = bindChecked ? await bindChecked(undefined) : binder.bind();
  if (bound instanceof Refusal)
    throw new UsageError(bound.problems, { module: moduleOf(context, request), target: request.target });

  const overload = binder.drafts.findIndex(({ signature }) => signature === bound.signature);
  const index = kept[overload] as number;
  const parameter = bound.signature.parameters[index] as Parameter;
  const list = withoutNull(parameter.shape);
  const isList = list.kind === "list" && (chunk !== undefined || parameter.rest);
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

  const receiver = { name: request.name, overload, parameter: index, isList };
  const shape = isList ? list.element : parameter.shape;
  const keys = key && keyReader(key);
  const receivers = [{ ...parameter, shape, rest: false }];
  const withKey: ItemCall["withKey"] = (row, item, entry) => keys?.ofItem(row, item, receivers, entry) ?? row;
  return { shared, receiver, parameter, shape, callWith, withKey };
}
