import type { Parameter } from "../model/catalog.ts";
import { loosely, nearMiss, suggest } from "../model/names.ts";
import type { Column } from "../model/options.ts";
import type { Problem } from "../model/problem.ts";
import { isCallback, isClass, membersOf } from "../model/shape.ts";
import { isPlainObject } from "../model/values.ts";
import { type Cells, fromCell } from "./cells.ts";
import { type Match, matchNames, positionOf, withoutRepeats } from "./columns.ts";
import { type Draft, give, isGiven, type RowInputs } from "./draft.ts";
import { type Origin, Pieces, Word, whereIs } from "./given.ts";
import type { Tally } from "./place.ts";
import { overrule, suppliedFinder } from "./provided.ts";
import { entryShape, fieldSlots, findSlots, knownNames, parameterSlots, type Slot } from "./slots.ts";

/** Arguments from a file: a batch's row, an element of a list of records, or the whole of `--args`. */
export type RawRow = {
  origin: Origin;
} /** A list is by position, an object by name, and anything else is one argument. */ & (
  | { kind: "value"; value: unknown }
  /** An object means the parameters by name wherever it can, as the JSON Schema has it. */
  | { kind: "args"; value: unknown }
  | ({ kind: "cells" } & Cells)
);

/** From a queue: an input for each parameter, or none where the command line's stands. */
interface StoredRow {
  kind: "stored";
  origin: Origin;
  inputsFor(draft: Draft): unknown[];
}

export type AnyRow = RawRow | StoredRow;

export interface FilledRow extends RowInputs {
  problems: Problem[] | undefined;
  /** Columns or keys that name nothing. */
  skipped: string[] | undefined;
  /** How many others name what the setup file supplies. */
  overruled: number;
}

type Noun = "column" | "key";

/** What becomes of each of a row's names, whatever its values are. */
interface Plan {
  names: string[];
  /** Each has exactly one slot. */
  matches: Match[];
  problems: Problem[];
  skipped: string[] | undefined;
}

/** Adds rows to what the command line gave one overload. */
export function rowFiller(draft: Draft) {
  const { parameters } = draft.signature;
  const open = parameterSlots(parameters).filter(
    ({ index }) => !isGiven(draft.inputs[index]) || parameters[index]?.rest,
  );
  const [only] = open;
  const holdsFields = (slot: Slot) =>
    membersOf(slot.shape).some(({ kind }) => kind === "object") || entryShape(slot.shape);
  const sole = only && open.slice(1).every(({ shape }) => isCallback(shape)) && holdsFields(only) ? only : undefined;
  const soleFields = new Set((sole ? fieldSlots(sole) : []).map(({ path }) => path[0]));
  const find = (name: string) => findSlots(parameters, name, "header");
  const untouched = new Map(
    open.flatMap(({ name, index }) => (draft.inputs[index] === undefined ? [[name, index]] : [])),
  );
  const found = new Map<string, Slot[]>();

  /** The slots that a column or key could mean. For a sole object parameter, its fields come first. */
  function slotsOf(name: string): Slot[] {
    let slots = found.get(name);
    if (slots) return slots;
    const asField = sole ? find(`${sole.name}.${name}`) : [];
    const isDeclared = asField.some(({ path }) => soleFields.has(path[0]));
    slots = isDeclared ? asField : find(name);
    if (slots.length === 0) slots = asField;
    if (found.size < 10_000) found.set(name, slots);
    return slots;
  }

  function fill(row: AnyRow, tally?: Tally): FilledRow {
    const filled: FilledRow = {
      inputs: draft.inputs.slice(),
      origin: row.origin,
      problems: undefined,
      skipped: undefined,
      overruled: 0,
    };
    let isWhole = false;
    if (row.kind === "cells") byName(filled, row.header, row);
    else if (row.kind === "stored") {
      const stored = row.inputsFor(draft);
      filled.inputs = draft.inputs.map((shared, at) => (stored[at] === undefined ? shared : stored[at]));
    } else if (Array.isArray(row.value)) byPosition(filled, row.value);
    else if (!isPlainObject(row.value)) byPosition(filled, [row.value]);
    else if (row.origin.conventions.columns.length > 0) byKeys(filled, row.value);
    else if (sole && !namesParameters(row.value, sole, row.kind === "args")) {
      give(filled.inputs, sole, row.value);
      isWhole = true;
    } else if (!byExactNames(filled, row.value)) {
      filled.inputs = draft.inputs.slice();
      byKeys(filled, row.value);
    }
    if (findSupplied && row.kind !== "stored" && (isWhole || filled.skipped)) {
      const names = filled.skipped ?? Object.keys((row as { value: object }).value).filter(isForAnother);
      overrule(filled, row, names, findSupplied, tally);
    }
    return filled;
  }

  const findSupplied = suppliedFinder(parameters);
  /** Of a row that is one object whole, whether a key is meant for some other parameter. */
  const isForAnother = (key: string) =>
    (findSupplied?.(key) ?? sole)?.index !== sole?.index && slotsOf(key).length === 0;

  function namesParameters(object: Record<string, unknown>, slot: Slot, wherePossible: boolean): boolean {
    const keys = Object.keys(object);
    if (wherePossible && keys.every((key) => key === slot.name)) return true;
    if (open.some((other) => other !== slot && Object.hasOwn(object, other.name))) return true;
    if (!Object.hasOwn(object, slot.name)) return false;
    if (slot.shape.kind === "any") return true;
    const isField = soleFields.has(slot.name);
    if (keys.length === 1 && !isField && membersOf(slot.shape).some(isClass)) return true;
    const couldBeEntry = entryShape(slot.shape) && (keys.length > 1 || !isPlainObject(object[slot.name]));
    return !isField && !couldBeEntry;
  }

  function byPosition(filled: FilledRow, values: unknown[]) {
    for (let position = 0; position < values.length; position++) {
      const slot = open[position];
      if (!slot) return report(filled, { kind: "surplus", values: values.slice(position).map(shown) });
      if ((parameters[slot.index] as Parameter).rest)
        return void give(filled.inputs, slot, new Pieces([values.slice(position)]));
      give(filled.inputs, slot, values[position]);
    }
  }

  /** Most rows name parameters just as they are declared, and then nothing can clash. False for any other row. */
  function byExactNames({ inputs }: FilledRow, object: Record<string, unknown>): boolean {
    for (const key in object) {
      const index = untouched.get(key);
      if (index === undefined) return false;
      inputs[index] = object[key];
    }
    return true;
  }

  const byKeys = (filled: FilledRow, object: object) => byName(filled, Object.keys(object), Object.values(object));

  function byName(filled: FilledRow, names: string[], values: Cells | unknown[]) {
    const isKeys = Array.isArray(values);
    const { matches, problems, skipped } = planFor(names, isKeys ? "key" : "column", filled.origin.conventions.columns);
    for (const problem of problems) report(filled, problem);
    filled.skipped = skipped;
    for (const { position, slots } of matches) {
      const slot = slots[0] as Slot;
      const input = isKeys ? values[position] : fromCell(values, position, slot);
      const isShared = slot.path.length === 0 && isGiven(draft.inputs[slot.index]);
      if (input !== undefined && (isShared || !give(filled.inputs, slot, input, draft.inputs)))
        report(filled, { kind: "twice", at: slot.name });
    }
  }

  let lastPlan: Plan | undefined;

  /** Rows mostly have the same names as the one before. */
  function planFor(names: string[], noun: Noun, columns: Column[]): Plan {
    const last = lastPlan?.names;
    if (last === names) return lastPlan as Plan;
    // A file's second reading has a header of its own, which is compared once and not for each row.
    if (lastPlan && last?.length === names.length && last.every((one, index) => one === names[index])) {
      lastPlan.names = names;
      return lastPlan;
    }

    const all = matchNames(names, columns, slotsOf, declares);
    const problems = columns.flatMap((column) => faultsOf(column, names, noun));
    const used = all.filter(({ slots }) => slots.length === 1);
    const matches = noun === "column" ? withoutRepeats(used, names, problems) : used;
    const skipped = new Set<string>();
    let absent: string[] | undefined;
    for (const { position, slots } of all) {
      const name = names[position] as string;
      if (slots.length > 1) problems.push({ kind: "ambiguous-name", name, candidates: slots.map((one) => one.name) });
      if (slots.length > 0) continue;
      // An unknown name is passed over, unless it looks like a misspelling of one that the row lacks.
      absent ??= absentNames([...names, ...columns.map((column) => column.name)]);
      const isMisspelt = loosely(name) !== "" && slotsOf(name).length === 0 && nearMiss(name, absent) !== undefined;
      if (isMisspelt) problems.push({ kind: "unknown-name", noun, name, known: absent });
      else skipped.add(name);
    }
    lastPlan = { names, matches, problems, skipped: skipped.size > 0 ? [...skipped] : undefined };
    return lastPlan;
  }

  function absentNames(names: string[]): string[] {
    const present = new Set(names.flatMap(slotsOf).map((slot) => slot.name));
    const isAbsent = ({ name, index, path }: Slot) =>
      !present.has(name) && (path.length > 0 || !isGiven(draft.inputs[index]));
    return knownNames(parameters).filter((known) => slotsOf(known).some(isAbsent));
  }

  /** A row of JSON may leave a key out, but a table must have each column that `--column` names. */
  function faultsOf({ name, header }: Column, names: string[], noun: Noun): Problem[] {
    const fault = (text: string, guess: string | undefined): Problem[] => [
      { kind: "other", message: `--column ${name}=${header}: ${text}${guess ? `. Did you mean ${guess}?` : ""}` },
    ];
    if (slotsOf(name).length === 0) {
      const swapped = declares(header) ? `--column ${header}=${name}` : undefined;
      return fault(`no parameter or field is called ${name}`, swapped ?? suggest(name, knownNames(parameters)));
    }
    if (noun === "key" || positionOf(header, names) >= 0) return [];
    return fault(`the header has no column "${header}"`, suggest(header, names));
  }

  const isOpen = sole !== undefined && entryShape(sole.shape) !== undefined;
  const declares = (name: string) => name !== "" && find(name).length > 0;
  /** How many of a header's cells name a declared parameter or field, themselves or through `--column`. */
  const countDeclared = (header: string[], columns: Column[]) =>
    header.filter((name) => declares(name) || columns.some((column) => positionOf(column.header, [name]) === 0)).length;
  return { fill, countDeclared, isOpen };
}

function report(filled: FilledRow, problem: Problem): void {
  filled.problems ??= [];
  filled.problems.push({ ...problem, where: whereIs(filled.origin) });
}

const shown = (value: unknown) => (value instanceof Word ? value.text : value);
