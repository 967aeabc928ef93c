import type { Parameter } from "../model/catalog.ts";
import { loosely, nearMiss } from "../model/names.ts";
import type { Problem } from "../model/problem.ts";
import { acceptsText, isCallback, isClass, membersOf } from "../model/shape.ts";
import { isPlainObject } from "../model/values.ts";
import { type Draft, give, isGiven, type RowInputs } from "./draft.ts";
import { type Origin, Pieces, Word, whereIs } from "./given.ts";
import { entryShape, fieldSlots, findSlots, knownNames, parameterSlots, type Slot } from "./slots.ts";

/** Arguments from a file: a batch's row, an element of a list of records, or the whole of `--args`. */
export type RawRow = {
  origin: Origin;
} /** A list is by position, an object by name, and anything else is one argument. */ & (
  | { kind: "value"; value: unknown }
  /** An object means the parameters by name wherever it can, as the JSON Schema has it. */
  | { kind: "args"; value: unknown }
  /** `cells` may be shorter than `header`. */
  | { kind: "cells"; header: string[]; cells: string[] }
);

export interface FilledRow extends RowInputs {
  problems: Problem[] | undefined;
  /** Columns or keys that name nothing. */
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
  const soleFields = sole ? fieldSlots(sole) : [];
  const untouched = new Map(
    open.flatMap(({ name, index }) => (draft.inputs[index] === undefined ? [[name, index]] : [])),
  );
  const found = new Map<string, Slot[]>();

  /** The slots that a column or key could mean. For a sole object parameter, its fields come first. */
  function slotsOf(name: string): Slot[] {
    let slots = found.get(name);
    if (slots) return slots;
    const asField = sole ? findSlots(parameters, `${sole.name}.${name}`, "header") : [];
    const isDeclared = asField.some(({ path }) => soleFields.some((field) => field.path[0] === path[0]));
    slots = isDeclared ? asField : findSlots(parameters, name, "header");
    if (slots.length === 0) slots = asField;
    if (found.size < 10_000) found.set(name, slots);
    return slots;
  }

  function fill(row: RawRow): FilledRow {
    const filled: FilledRow = {
      inputs: draft.inputs.slice(),
      origin: row.origin,
      problems: undefined,
      skipped: undefined,
    };
    if (row.kind === "cells") byName(filled, row.header, row.cells, "column");
    else if (Array.isArray(row.value)) byPosition(filled, row.value);
    else if (!isPlainObject(row.value)) byPosition(filled, [row.value]);
    else if (sole && !namesParameters(row.value, sole, row.kind === "args")) give(filled.inputs, sole, row.value);
    else if (!byExactNames(filled, row.value)) {
      filled.inputs = draft.inputs.slice();
      byName(filled, Object.keys(row.value), Object.values(row.value), "key");
    }
    return filled;
  }

  function namesParameters(object: Record<string, unknown>, slot: Slot, wherePossible: boolean): boolean {
    const keys = Object.keys(object);
    if (wherePossible && keys.every((key) => key === slot.name)) return true;
    if (open.some((other) => other !== slot && Object.hasOwn(object, other.name))) return true;
    if (!Object.hasOwn(object, slot.name)) return false;
    if (slot.shape.kind === "any") return true;
    const isField = soleFields.some(({ path }) => path[0] === slot.name);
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

  function byName(filled: FilledRow, names: string[], values: unknown[], noun: "column" | "key") {
    for (let position = 0; position < names.length; position++) {
      const name = names[position] as string;
      const slots = slotsOf(name);
      const slot = slots[0];
      if (!slot) skip(filled, name, names, noun);
      else if (slots.length > 1)
        report(filled, { kind: "ambiguous-name", name, candidates: slots.map((one) => one.name) });
      else {
        const input = noun === "column" ? fromCell(values[position] as string | undefined, slot) : values[position];
        const isShared = slot.path.length === 0 && isGiven(draft.inputs[slot.index]);
        if (input !== undefined && (isShared || !give(filled.inputs, slot, input)))
          report(filled, { kind: "twice", at: slot.name });
      }
    }
  }

  let lastSkip: { names: string[]; absent: string[]; misses: Map<string, boolean> } | undefined;

  /** An unknown name is passed over, unless it looks like a misspelling of one that the row lacks. */
  function skip(filled: FilledRow, name: string, names: string[], noun: "column" | "key") {
    if (lastSkip?.names.length !== names.length || lastSkip.names.some((one, index) => one !== names[index])) {
      const present = new Set(names.flatMap(slotsOf).map((slot) => slot.name));
      const isAbsent = ({ name: full, index, path }: Slot) =>
        !present.has(full) && (path.length > 0 || !isGiven(draft.inputs[index]));
      lastSkip = {
        names,
        absent: knownNames(parameters).filter((known) => slotsOf(known).some(isAbsent)),
        misses: new Map(),
      };
    }
    const { absent, misses } = lastSkip;
    if (!misses.has(name)) misses.set(name, loosely(name) !== "" && nearMiss(name, absent) !== undefined);
    if (misses.get(name)) report(filled, { kind: "unknown-name", noun, name, known: absent });
    else filled.skipped = [...(filled.skipped ?? []), name];
  }

  const isOpen = sole !== undefined && entryShape(sole.shape) !== undefined;
  const declares = (name: string) => findSlots(parameters, name, "header").length > 0;
  return { fill, declares, isOpen };
}

function report(filled: FilledRow, problem: Problem): void {
  filled.problems = [...(filled.problems ?? []), { ...problem, where: whereIs(filled.origin) }];
}

const shown = (value: unknown) => (value instanceof Word ? value.text : value);

/** An empty cell is an omitted argument; where one is required, it is empty text or null if the type allows. */
function fromCell(cell: string | undefined, { shape, optional }: Slot): unknown {
  if (cell === undefined) return undefined;
  const isText = acceptsText(shape);
  if ((isText ? cell : cell.trim()) !== "") return new Word(cell, "cell");
  if (optional) return undefined;
  if (isText) return "";
  return membersOf(shape).some(({ kind }) => kind === "null") ? null : undefined;
}
