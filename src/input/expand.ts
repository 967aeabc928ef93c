/** `\$`, `$NAME`, `${NAME}`, or the start of `${NAME:-fallback}` or `${NAME:+other}`, whose colon is optional. */
const REFERENCE = /\\\$|\$([A-Za-z_]\w*)|\$\{([A-Za-z_]\w*)(\}|:?[-+])/;

/** Puts in the values of variables. What names none stays as typed, since a password may hold a `$`. */
export function expand(text: string, lookUp: (name: string) => string | undefined): string {
  const match = REFERENCE.exec(text);
  if (!match) return text;
  const [typed, bare, braced, ending = "}"] = match;
  const name = bare ?? braced;
  const rest = text.slice(match.index + typed.length);
  const around = (value: string, after = rest) => text.slice(0, match.index) + value + expand(after, lookUp);
  if (name === undefined) return around("$");
  if (ending === "}") return around(lookUp(name) ?? typed);
  const end = closingBrace(rest);
  if (end < 0) return around(typed);
  const value = lookUp(name);
  // With a colon, an empty variable counts as unset.
  const isSet = ending.startsWith(":") ? Boolean(value) : value !== undefined;
  const takesOther = ending.endsWith("+") === isSet;
  return around(takesOther ? expand(rest.slice(0, end), lookUp) : (value ?? ""), rest.slice(end + 1));
}

function closingBrace(text: string): number {
  let depth = 0;
  for (const { 0: brace, index } of text.matchAll(/[{}]/g)) {
    depth += brace === "{" ? 1 : -1;
    if (depth < 0) return index;
  }
  return -1;
}
