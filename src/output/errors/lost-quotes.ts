import { kindOf } from "../../bind/kinds/table.ts";
import { membersOf, type Shape } from "../../model/shape.ts";

/** cmd.exe leaves single quotes in the word. */
const STILL_QUOTED = /^'\s*[[{]/;
/** `{name:x}` and `[low,high]`, or the `{name:` that is left of a word cut at a space. */
const BARE_TEXT =
  /^\s*\{[^"']*:\s*$|^(?=\s*[[{])[^"']*(:|\[|^\s*\[[^"'{]*,)\s*(?!(true|false|null|NaN|Infinity)\b)([\p{L}\\/@#]|\d+[-:/])[^"']*$/u;
/** bash expands `{"a":1,"b":2}` to the words `a:1` and `b:2`. */
const EXPANDED = /^[\p{L}_$][\p{L}\p{N}_$-]*:(?!\/\/)/u;

/** Advice for a refused word that looks like JSON after a shell has taken its quotes. */
export function lostQuotesAdvice(word: string, expected: Shape, at: string): string | undefined {
  const takes = membersOf(expected).flatMap((member) => kindOf(member).takes?.(member) ?? []);
  const looksSo =
    STILL_QUOTED.test(word) ||
    (takes.length > 0 && BARE_TEXT.test(word.slice(0, 500))) ||
    (takes.includes("object") && EXPANDED.test(word));
  if (!looksSo) return undefined;
  const name = at.replace(/^[<-]+|[>[].*$/g, "");
  return `The shell may have taken the JSON's quotes: quote it as your shell requires, or save it and write --${name}:file <path>`;
}
