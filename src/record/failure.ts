import { type Call, madeFrom, needOf, Placeholder } from "../model/call.ts";
import { UsageError } from "../model/errors.ts";
import { isSecretName } from "../model/names.ts";
import type { Row, RowName } from "../model/row.ts";
import { isPlainObject, quietly } from "../model/values.ts";
import { summarise } from "../output/errors/failures.ts";
import { MASK, passwordIn } from "../output/errors/secrets.ts";
import { safe, shorten } from "../output/text.ts";

/** A shorter text is as likely to be part of any word. */
const SHORTEST_MASKED = 4;
const LONGEST_BYTES = 4096;

const known = new WeakMap<object, string[]>();

/** A row's key, or its item's id, as it may be stored. */
export const storedKeyOf = ({ label }: RowName): string | null =>
  label && !label.isSecret ? safe(shorten(label.text, 1000)) : null;

/** Why a call failed, as it may be stored: with no shared argument or secret of its row, and no NUL, which PostgreSQL refuses. */
export function failureOf({ call, label, parts = [] }: Row, error: unknown): string {
  // These quote what they refuse, in part or whole.
  if (error instanceof UsageError) return "its arguments were refused";
  const keys = [label, ...parts.map((part) => part.label)].flatMap((one) => (one?.isSecret ? one.text : []));
  const masked = [...(call instanceof Error ? [] : [...sharedTexts(call), ...secretsOf(call)]), ...keys].reduce(
    (rest, text) => rest.replaceAll(text, MASK),
    summarise(error).message,
  );
  return safe(shorten(masked, 1000));
}

/** Longest first, since one may hold another. */
function sharedTexts(call: Call): string[] {
  const owner = call.shared ?? call;
  let texts = known.get(owner);
  if (!texts) {
    const plain = [...textsIn([call.shared?.values ?? call.args, call.newArgs], new Set())];
    const quoted = plain.flatMap((text) => [
      text,
      JSON.stringify(text).slice(1, -1),
      encodeURIComponent(Buffer.from(text).toString()),
    ]);
    texts = [...new Set(quoted)].sort((a, b) => b.length - a.length);
    known.set(owner, texts);
  }
  return texts;
}

/** What a row gives under a name such as `password`, to a parameter or to a field of one. */
function secretsOf({ signature, args }: Call): string[] {
  const fieldsOf = (value: unknown): [string, unknown][] => {
    const given = needOf(value, "item")?.value ?? madeFrom(value);
    return isPlainObject(given) ? (quietly(() => Object.entries(given)) ?? []) : [];
  };
  const named = signature.parameters.map(({ name }, index) => [name, args[index]] as const);
  const secrets = [...named, ...args.flat().flatMap(fieldsOf)];
  return secrets.flatMap(([name, value]) => (isSecretName(name) ? [...textsIn(value, new Set())] : []));
}

function* textsIn(value: unknown, seen: Set<unknown>): Generator<string> {
  if (["string", "number", "bigint"].includes(typeof value) || value instanceof URL) {
    const password = passwordIn(String(value));
    const texts = [String(value), password, quietly(() => decodeURIComponent(password)) ?? ""];
    yield* texts.filter((text) => text.length >= SHORTEST_MASKED);
  } else if (value instanceof Uint8Array && value.length <= LONGEST_BYTES) {
    yield* textsIn(Buffer.from(value).toString(), seen);
  } else if (value instanceof Placeholder) {
    if (value.need.kind === "made") yield* textsIn(value.need.from, seen);
  } else if (typeof value === "object" && value !== null && !ArrayBuffer.isView(value) && !seen.has(value)) {
    seen.add(value);
    const parts = value instanceof Map || value instanceof Set ? value.values() : Object.values(value);
    for (const part of parts) yield* textsIn(part, seen);
  }
}
