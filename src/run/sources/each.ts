import { setTimeout as sleep } from "node:timers/promises";
import { createBinder } from "../../bind/binder.ts";
import { Refusal } from "../../bind/given.ts";
import { tellDoubts } from "../../bind/place.ts";
import { splitPrefixedFlags } from "../../bind/words.ts";
import { type Items, openItems } from "../../call/items.ts";
import { checkProviders } from "../../call/setup/arguments.ts";
import { readFileArguments } from "../../input/content.ts";
import { type Call, hasNeed, Placeholder, takesSignal } from "../../model/call.ts";
import type { ItemsFit, Module, Target } from "../../model/catalog.ts";
import { RunError, UsageError } from "../../model/errors.ts";
import type { Column } from "../../model/options.ts";
import type { Row, RowList, Rows, Source } from "../../model/row.ts";
import { warn } from "../../output/errors/warnings.ts";
import { printFor } from "../../output/streams/script-output.ts";
import { GRACE_MS } from "../../process/interrupts.ts";
import { FirstStates } from "../../record/identity/first-states.ts";
import { overlapsRows } from "../batch/selection.ts";
import { moduleOf, type Request, refuseRereading } from "../binding.ts";
import type { Context } from "../context.ts";
import { locateOther } from "../references.ts";
import { refuseEntryCall } from "../target.ts";
import { bindAroundItems, type ItemCall } from "./item-call.ts";
import { fieldIn, pickedColumn } from "./item-field.ts";
import { againstRepeats, againstReuse, type Guard } from "./item-guards.ts";
import type { ItemChoice } from "./item-place.ts";
import { restoreItems } from "./restore.ts";

const PREFIX = "each.";

type Lots = AsyncIterator<Iterable<Row>>;

/** `--each`: a row for each item of an export, or of what it returns. `word` is `name` or `./other.ts#name`. */
export async function eachSource(context: Context, request: Request, word: string): Promise<Source> {
  const { options, lifetime } = context;
  const owner = moduleOf(context, request);
  const hash = word.lastIndexOf("#");
  const name = word.slice(hash + 1);
  const module = hash < 0 ? owner : await locateOther(word.slice(0, hash), owner, context);
  const from = module.path === owner.path ? 0 : 1;
  const catalog = from === 0 ? context.catalog : context.catalogOf([owner, module]);
  const reach = { private: options.private };
  const { value: found } = catalog.ask("lookup", from, name, reach);
  if (found.kind !== "found") throw new UsageError([{ kind: "no-function", module: module.word, name, lookup: found }]);
  refuseEntryCall(module, found.target, context);
  if (from === 1) context.loadable.push(module);

  const { own, flags } = splitPrefixedFlags(request.words, found.target.signatures, PREFIX);
  const column = pickedColumn(request, options);
  const query = await bindQuery(context, module, found.target, flags, column);
  const fit: ItemChoice["fit"] = (to) => catalog.ask("items", { ...to, name: request.name }, from, name, reach).value;
  const label = column ? `${word}, by its ${column.header}` : word;
  const itemCall = await bindAroundItems(context, { ...request, words: own }, label, { column, fit });
  const { shared, receiver, parameter, callWith, withKey } = itemCall;
  refuseRereading(shared, options, true);
  refuseMisfit(fit(receiver), word, itemCall);

  const origin = { file: word };
  let number = 0;
  let mayAskAgain = false;
  const guards: Guard[] = [];

  /** A list's items may have objects in common, which an earlier row's call may have changed. */
  let firstStates: FirstStates | undefined;
  function firstStateOf(item: unknown): unknown {
    try {
      return firstStates?.remember(item);
    } catch {
      // It refers to itself, which the journal will say.
      return undefined;
    }
  }

  function rowOf(value: unknown): Row {
    for (const guard of guards) guard(value);
    return rowAt(++number, value, firstStateOf);
  }

  function rowAt(number: number, value: unknown, stateOf?: (item: unknown) => unknown): Row {
    const given = column ? fieldIn(value, column.header) : value;
    if (column && given === undefined && (receiver.isList || !parameter.optional)) {
      const call = new UsageError(`the item has no ${column.header} for <${parameter.name}>`);
      const row = { number, origin, call };
      return { ...row, label: withKey(row, value).label };
    }
    const item = new Placeholder({ kind: "item", value: given, knownAs: stateOf?.(given) });
    return withKey({ number, origin, call: callWith([item]), item }, value);
  }

  let held: Items["held"];
  function list(): RowList | undefined {
    if (!held) return undefined;
    function* rows(items: Iterable<unknown>, position = 0) {
      for (const value of items) yield rowAt(++position, value);
    }
    async function* read(): Rows {
      yield rows(held ?? []);
    }
    return { size: "size" in held ? held.size : held.length, read };
  }

  let isWaiting = false;
  const giveUp = () => {
    if (isWaiting) lifetime.run?.stop(new RunError(`${word} awaits a promise that can never settle`));
  };
  function startWaiting(): void {
    isWaiting = true;
    lifetime.stalls.add(giveUp);
  }

  async function open(): Promise<Lots> {
    const invoker = context.invoker(true);
    printFor(shared, options);
    await invoker.prepare(query);
    await invoker.provide(query);
    const stopped = new AbortController();
    startWaiting();
    const items = await openItems(invoker, query, stopped.signal, word);
    const { iterator, isAsync, isList } = items;
    held = items.held;
    isWaiting = false;
    mayAskAgain = !isList;
    if (isList && options.journal !== undefined && !options.key) firstStates = new FirstStates();
    if (mayAskAgain && overlapsRows(options)) guards.push(againstReuse(word));
    if (isAsync && overlapsRows(options) && !options.key && options.queue === undefined)
      guards.push(againstRepeats(word));
    // With nothing to tear down, SIGTERM ends synchronous calls at once.
    if (isList && !takesSignal(query)) return allInOne(iterator as Iterator<unknown>);
    // A cursor is closed before its connection is. One that is still fetching may never get to it.
    lifetime.onTeardown(async () => {
      stopped.abort();
      const closed = new AbortController();
      await Promise.race([iterator.return?.(), sleep(GRACE_MS, 0, { signal: closed.signal })]).finally(() =>
        closed.abort(),
      );
    });
    return isAsync ? oneByOne(iterator as AsyncIterator<unknown>) : allInOne(iterator as Iterator<unknown>);
  }

  async function* allInOne(iterator: Iterator<unknown>): Lots {
    yield rowsOf(iterator);
    warnIfEmpty();
  }

  /** An async generator here would make several more promises for each item, and every one of them is traced. */
  function oneByOne(iterator: AsyncIterator<unknown>): Lots {
    function lotOf(step: IteratorResult<unknown>): IteratorResult<Row[]> {
      isWaiting = false;
      if (!step.done) return { done: false, value: [rowOf(step.value)] };
      warnIfEmpty();
      return { done: true, value: undefined };
    }
    return {
      next() {
        startWaiting();
        return Promise.resolve(iterator.next()).then(lotOf);
      },
    };
  }

  function read(): Rows {
    let lots: Lots | undefined;
    async function first() {
      lots = await open();
      return lots.next();
    }
    return { [Symbol.asyncIterator]: () => ({ next: () => lots?.next() ?? first() }) };
  }

  function warnIfEmpty(): void {
    if (number === 0) warn(`${word} has no items`);
  }

  function* rowsOf(iterator: Iterator<unknown>): Generator<Row> {
    for (let step = iterator.next(); !step.done; step = iterator.next()) yield rowOf(step.value);
  }

  /** `--check` runs none of the user's code, so it shows one call for all. */
  async function* sample(): Rows {
    yield [{ number: 1, call: shared }];
  }

  return {
    kind: "each",
    isRepeatable: false,
    mayNameModules: true,
    read: options.check ? sample : read,
    samples: [shared],
    callWith,
    list,
    mayAskAgain: () => mayAskAgain,
    restore: restoreItems(itemCall, true),
  };
}

function refuseMisfit(fit: ItemsFit, word: string, { receiver, parameter }: ItemCall): void {
  if (fit.kind === "not iterable")
    throw new UsageError(`--each needs a list or an iterable, but ${word} gives ${fit.typeName}`);
  if (fit.kind !== "mistyped") return;
  const { field, isList } = receiver;
  const given = field === undefined ? `the items of ${word} are` : `${field}, in the items of ${word}, is`;
  const advice = field === undefined ? `. To pass one field of each, add --column ${parameter.name}=<field>` : "";
  throw new UsageError(
    `${given} ${fit.typeName}, but <${parameter.name}> ${isList ? "holds" : "is"} ${fit.wanted}. They are passed as they are, so the types must fit${advice}`,
  );
}

/** The call that gives the items. */
async function bindQuery(
  context: Context,
  module: Module,
  target: Target,
  flags: string[],
  picked?: Column,
): Promise<Call> {
  const binder = createBinder(module, target, flags, {
    prefix: PREFIX,
    onDoubts: (doubts) => tellDoubts(doubts, warn),
  });
  const column = context.options.column?.filter((one) => one !== picked);
  await readFileArguments(binder.files, { ...context.options, column: column?.length ? column : undefined });
  const call = binder.bind();
  if (call instanceof Refusal) throw new UsageError(call.problems);
  if (hasNeed(call, "export"))
    throw new UsageError(`an --${PREFIX} flag can't name an export. Let the setup file supply the parameter`);
  const setupFile = context.setupFile();
  if (setupFile) checkProviders(setupFile, target);
  return call;
}
