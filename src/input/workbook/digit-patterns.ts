/** How a format writes a postcode, a phone number or a part number: `00000\-0000`. Undefined for a number it doesn't fit. */
export type DigitPattern = (digits: string) => string | undefined;

/** Text in quotes, a remark in brackets, a character after `\`, `_` or `*`, or any other by itself. */
const TOKEN = /"[^"]*"|\[[^\]]*\]|[\\_*].|./gs;
const CONDITION = /^\[([<>=]+)(\d+)\]$/;

const isPlace = (token: string) => token === "0" || token === "#";

/** Undefined for a format of amounts, whose units and separators are no part of the value. */
export function digitPattern(code: string): DigitPattern | undefined {
  const sections: string[][] = [[]];
  for (const token of code.match(TOKEN) ?? []) token === ";" ? sections.push([]) : sections.at(-1)?.push(token);
  const choices = sections.map((tokens) => ({ applies: conditionIn(tokens), parts: partsOf(tokens) }));
  if (!choices.some(({ parts }) => parts)) return undefined;
  return (digits) => {
    const parts = choices.find(({ applies }) => applies(Number(digits)))?.parts;
    return parts && laidOut(digits, parts);
  };
}

function conditionIn(tokens: string[]): (value: number) => boolean {
  const [, signs, limit] = tokens.map((token) => CONDITION.exec(token)).find(Boolean) ?? [];
  return (value) => !signs || signs.includes(value < Number(limit) ? "<" : value > Number(limit) ? ">" : "=");
}

/** The places for digits and the text among them, which starts with `\` so that it can't be taken for a place. */
function partsOf(tokens: string[]): string[] | undefined {
  // A point, a comma, a fraction, a percentage, an exponent or a currency.
  if (tokens.some((token) => /^([.,/?%@eE]|\[\$[^-].*)$|\p{Sc}(?!-)/u.test(token))) return undefined;
  const parts = tokens
    .filter((token) => !/^[[_*]/.test(token))
    .map((token) => (isPlace(token) ? token : `\\${token.replace(/^\\|^"|"$/g, "")}`));
  const outline = parts.map((part) => (isPlace(part) ? part : "-")).join("");
  // `\0#########` writes a phone number's zero as text.
  if (/^\\0+$/.test(parts[0] ?? "") && parts.some(isPlace)) return parts;
  const hasZerosOrGroups = /00|[0#]-+[0#]|0#/.test(outline);
  // `#\ ##0` groups thousands.
  return hasZerosOrGroups && !/#0-*$/.test(outline) ? parts : undefined;
}

/** From the right. The first place takes all the digits that are left. */
function laidOut(digits: string, parts: string[]): string {
  const first = parts.findIndex(isPlace);
  let left = digits.length;
  return parts.reduceRight((text, part, index) => {
    if (!isPlace(part)) return part.slice(1) + text;
    const taken = digits.slice(index === first ? 0 : Math.max(left - 1, 0), Math.max(left, 0));
    left--;
    return (taken || (part === "0" ? "0" : "")) + text;
  }, "");
}
