import { inspect } from "node:util";
import type { Draft } from "../../bind/draft.ts";
import { Fields, Pieces, Word } from "../../bind/given.ts";
import { type Call, Placeholder } from "../../model/call.ts";
import type { Signature } from "../../model/catalog.ts";
import { mapValue } from "../../model/encoding.ts";
import { isSecretName } from "../../model/names.ts";
import { membersOf, type Shape, shapesWithin } from "../../model/shape.ts";
import { isPlainObject } from "../../model/values.ts";
import { MASK, maskUrls } from "../../output/errors/secrets.ts";

/* What questions keep off the screen. */

/** Its values are in the source for all to see, so `resetPassword: boolean` is no secret. */
export const isChoice = (shape: Shape): boolean =>
  membersOf(shape).every(({ kind }) => kind === "choice" || kind === "boolean");

/** Whether a word for this is a secret, or is JSON that may hold one. */
export function holdsSecret({ name, shape }: { name: string; shape: Shape }): boolean {
  const fields = [...shapesWithin([shape])].flatMap((inner) => (inner.kind === "object" ? inner.fields : []));
  return [{ name, shape }, ...fields].some((one) => isSecretName(one.name) && !isChoice(one.shape));
}

/** A command's words with each secret masked. To leave one out would move the words after it. */
export function maskWords(words: string[], drafts: Draft[]): string[] {
  const secrets = new Set<string>();
  function collect(input: unknown, name: string, shape: Shape): void {
    if (input instanceof Word && holdsSecret({ name, shape })) secrets.add(input.text);
    if (input instanceof Pieces) for (const piece of input.pieces.flat()) collect(piece, name, shape);
    if (!(input instanceof Fields)) return;
    collect(input.base, name, shape);
    const fields = membersOf(shape).flatMap((member) => (member.kind === "object" ? member.fields : []));
    for (const [key, inner] of input.entries)
      collect(inner, `${name}.${key}`, fields.find((field) => field.name === key)?.shape ?? { kind: "any" });
  }
  for (const { signature, inputs } of drafts)
    for (const [index, { name, shape }] of signature.parameters.entries()) collect(inputs[index], name, shape);
  return words.map((word) => {
    const [flag = ""] = /^-[^=]+=/.exec(word) ?? [];
    if (secrets.has(word)) return MASK;
    return secrets.has(word.slice(flag.length)) ? flag + MASK : maskUrls(word);
  });
}

const HIDDEN = Object.create({ [inspect.custom]: () => MASK });

export function withoutSecrets(call: Call): Call {
  const { args, newArgs, signature, target } = call;
  return { ...call, args: masked(args, [signature]), newArgs: newArgs && masked(newArgs, target.constructors ?? []) };
}

/** A call doesn't say which constructor it takes, so an argument is hidden if any of them names it like a secret. */
function masked(args: unknown[], signatures: Signature[]): unknown[] {
  return args.map((arg, index) => {
    const names = signatures.map(({ parameters }) => (parameters[index] ?? parameters.find(({ rest }) => rest))?.name);
    const secretName = names.find((name) => name && isSecretName(name));
    return hidden(secretName, arg);
  });
}

function hidden(name: unknown, value: unknown): unknown {
  const isPlain = value === undefined || typeof value === "boolean";
  if (typeof name === "string" && isSecretName(name) && !isPlain) return HIDDEN;
  const entries = (all: Iterable<[unknown, unknown]>) => [...all].map(([key, one]) => [key, hidden(key, one)] as const);
  return mapValue(value, (object) => {
    if (isPlainObject(object)) return Object.fromEntries(entries(Object.entries(object)));
    if (object instanceof Map) return new Map(entries(object));
    const need = object instanceof Placeholder ? object.need : undefined;
    if (need?.kind === "made") return new Placeholder({ ...need, from: hidden("", need.from) });
    if (need?.kind === "stream") return new Placeholder({ ...need, elements: hidden("", need.elements) as unknown[] });
    return object;
  });
}
