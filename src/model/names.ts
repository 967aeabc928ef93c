import { distance } from "fastest-levenshtein";

/** `dataSetID` and `data_set_id` both give `data-set-id`. */
export function kebab(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, "$1-$2")
    .replace(/([A-Z])([A-Z][a-z]{2})/g, "$1-$2")
    .replace(/(?<=[^_])_+(?=[^_])/g, "-")
    .toLowerCase();
}

/** The form in which names are compared when case, spacing, `-` and `_` don't count. */
export const loosely = (name: string): string =>
  name
    .normalize()
    .toLowerCase()
    .replace(/[-_\s]/g, "");

/** Names that no dotted path may pass through. */
export const isForbidden = (name: string): boolean =>
  name === "__proto__" || name === "prototype" || name === "constructor";

/** The known name that `name` most likely misspells: two edits or fewer, and under half its letters. */
export function nearMiss(name: string, known: string[]): string | undefined {
  return nearest(name, known, Math.min(2, Math.ceil(name.length / 2) - 1));
}

/** A known name worth proposing for `name`. More generous than a near miss, since it refuses nothing. */
export function suggest(name: string, known: string[]): string | undefined {
  const bare = loosely(name);
  return (
    nearest(name, known, Math.min(bare.length - 1, Math.max(2, Math.floor(bare.length / 3)))) ??
    known.find((candidate) => loosely(candidate).endsWith(`.${bare}`)) ??
    (bare.length >= 3 ? known.find((candidate) => loosely(candidate).includes(bare)) : undefined)
  );
}

function nearest(name: string, known: string[], mostEdits: number): string | undefined {
  const bare = loosely(name);
  let best: string | undefined;
  let fewest = Math.max(mostEdits, 0) + 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) > 16) continue;
    const edits = distance(bare, loosely(candidate));
    if (edits < fewest) [best, fewest] = [candidate, edits];
  }
  return best;
}

const SECRET_ANYWHERE = /authori[sz]ation|cookie|pass(word|wd|phrase)|secret|token|credential|(api|access|private)key/;
/** These are also the start or the end of harmless words: `author`, `keyword`, `bypass`. */
const SECRET_LAST_WORD = /(^|[^a-z])(keys?|auth|pass|pwd|jwt)$/;

/** Whether the value under this name must stay off the screen, and out of logs and records. */
export const isSecretName = (name: string): boolean =>
  SECRET_ANYWHERE.test(loosely(name)) || SECRET_LAST_WORD.test(kebab(name));
