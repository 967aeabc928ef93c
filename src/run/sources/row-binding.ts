import type { Draft } from "../../bind/draft.ts";
import { Refusal, whereIs } from "../../bind/given.ts";
import { rowPattern } from "../../bind/row-pattern.ts";
import type { RawRow } from "../../bind/rows.ts";
import { sharedOf } from "../../bind/shared.ts";
import { elementReader } from "../../input/elements.ts";
import type { HeaderJudge } from "../../input/header.ts";
import { atLine, type FileOrigin } from "../../input/parser.ts";
import { type Call, needsOf } from "../../model/call.ts";
import { shapesOf, shapesOfTarget } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import type { Row, Source } from "../../model/row.ts";
import { containsKind, type Shape } from "../../model/shape.ts";
import { keyReader } from "../../record/identity/key.ts";
import { moduleOf, openBinding, type Request } from "../binding.ts";
import type { Context } from "../context.ts";
import { bindAroundItems } from "./item-call.ts";
import { restoreArguments, restoreItems } from "./restore.ts";

/** How a file's rows become calls. */
interface RowBinding extends Pick<Source, "callWith" | "restore" | "samples"> {
  /** Those that rows may give. */
  shapes: Shape[];
  judge: HeaderJudge;
  bind(entry: RawRow): Call | Refusal;
  /** Given a good row of JSON, a pattern for others that are sure to be good. */
  patternFor?(entry: RawRow & { value: unknown }): string | undefined;
  /** Given where rows may name exports, to check a row that `bind` has accepted. */
  bindChecked?(entry: RawRow): Promise<Call | Refusal>;
  /** Adds what `--key` and `--chunk` need to know of a row. */
  complete?(row: Row, entry: RawRow, call: Call): Row;
}

/** Each row gives the arguments that the command line doesn't. */
export async function bindArguments(context: Context, request: Request, origin: FileOrigin): Promise<RowBinding> {
  const { key } = context.options;
  const isPartial = containsKind(shapesOfTarget(request.target), "unread");
  const { binder, bindChecked } = await openBinding(context, request, isPartial ? "all" : undefined, {
    isForRows: true,
  });
  const problems = binder.sharedProblems();
  const [module, { target }] = [moduleOf(context, request), request];
  if (problems.length > 0) throw new UsageError(problems, { module, target });
  const draft = binder.drafts.find((one) => one.problems.length === 0) as Draft;
  const keys = key && keyReader(key);
  return {
    shapes: shapesOf(binder.drafts.map(({ signature }) => signature)),
    judge: (header, line) => binder.judgeHeader(header, atLine(origin, line)),
    samples: [{ module, target, signature: draft.signature, args: sharedOf(draft).values }],
    bind: binder.bind,
    patternFor: binder.drafts.length === 1 && !bindChecked ? (entry) => rowPattern(draft, entry) : undefined,
    bindChecked,
    restore: restoreArguments(binder, bindChecked),
    complete: keys && ((row, entry, call) => keys.ofArguments(row, call, entry)),
  };
}

/** Under `--chunk`, each row is an element of a list, and is read as one of a list from a file is. */
export async function bindElements(context: Context, request: Request, origin: FileOrigin): Promise<RowBinding> {
  const itemCall = await bindAroundItems(context, request, origin.file);
  const { parameter, shape, callWith, withKey } = itemCall;
  const { judge, elementOf } = elementReader(parameter.name, shape, origin);
  const items = new WeakMap<Call, unknown>();
  return {
    shapes: [shape],
    judge,
    samples: [itemCall.shared],
    callWith,
    restore: restoreItems(itemCall, false),
    bind(entry) {
      const item = elementOf(entry);
      if (item instanceof Refusal) return item;
      const call = callWith([item]);
      items.set(call, item);
      if (needsOf(call, "export").every(({ source }) => source)) return call;
      return new Refusal([
        { kind: "other", where: whereIs(entry.origin), message: "under --chunk, a row can't name an export" },
      ]);
    },
    complete(row, entry, call) {
      const item = items.get(call);
      return withKey({ ...row, item }, item, entry);
    },
  };
}
