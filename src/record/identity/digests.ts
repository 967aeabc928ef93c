import { hash } from "node:crypto";
import { needOf, Placeholder } from "../../model/call.ts";
import type { Module } from "../../model/catalog.ts";
import { digestForm } from "../../model/encoding.ts";
import { type Need, rulesOf } from "../../model/needs.ts";
import type { Naming } from "./module-names.ts";
import type { Spelling } from "./spellings.ts";

/* How a call is written for its digest. Frozen since version 1: users hold journals and queues of these digests. */

/** 128 bits of SHA-256 over the module, the function, the converted arguments and any key, in hex. */
export function callDigest(module: Module, { name, args, newArgs, key }: Spelling, nameOf: Naming): string {
  const parts = [nameOf(module), name, formsOf(args, nameOf), newArgs ? formsOf(newArgs, nameOf) : []];
  const text = JSON.stringify(key === undefined ? parts : [...parts, key.field, key.text]);
  return hash("sha256", text, "hex").slice(0, 32);
}

/** For where all calls are of one function: the same over the arguments and any key alone, with the length of what was hashed. */
export function argumentsDigest({ args, newArgs = [], key }: Spelling, nameOf: Naming) {
  const text = JSON.stringify([formsOf(args, nameOf), formsOf(newArgs, nameOf), key?.text ?? null]);
  return { digest: hash("sha256", text, "hex").slice(0, 32), size: text.length };
}

export const isPlaceOfItems = (value: unknown) => needOf(value, "item")?.label !== undefined;

/** What callfn supplies has no place here, so adding an AbortSignal to a function makes no new call. */
function formsOf(args: unknown[], nameOf: Naming): unknown[] {
  const formOfNeed = (need: Need): unknown => rulesOf(need).digest?.(need, formOf, nameOf);
  const formOf = (value: unknown) => digestForm(value, formOfNeed);
  const forms: unknown[] = [];
  let length = 0;
  for (const value of args) {
    const form = formOf(value);
    if (form === undefined && value instanceof Placeholder) continue;
    forms.push(form);
    if (value !== undefined && !isPlaceOfItems(value)) length = forms.length;
  }
  return length < forms.length ? forms.slice(0, length) : forms;
}
