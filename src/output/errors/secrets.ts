import { kebab } from "../../model/names.ts";

export const MASK = "***";

const ANYWHERE = /authori[sz]ation|cookie|passw(or)?d|passphrase|secret|token|credential|(api|access|private)[-_ ]?key/;
/** These are also the start or the end of harmless words: `author`, `keyword`, `bypass`. */
const LAST_WORD = /(^|[^a-z])(keys?|auth|pass|pwd|jwt)$/;

/** Whether the value under this name should stay out of a log. */
export function isSecret(name: string): boolean {
  return ANYWHERE.test(name.toLowerCase()) || LAST_WORD.test(kebab(name));
}

export const maskUrls = (text: string): string => text.replace(/(:\/\/[^\s/:@]*:)[^\s/]+(?=@)/g, `$1${MASK}`);

/** Masks the secrets within a URL, a form, JSON or lines of headers, as a failed request carries them. */
export function maskText(text: string): string {
  const mask = (whole: string, start: string, name: string) => (isSecret(name) ? start + MASK : whole);
  return maskUrls(text)
    .replace(/("([^"\\]{1,64})"\s*:\s*")(?:[^"\\]|\\.)*/g, mask)
    .replace(/((?:^|[?&;\s])([\w.%[\]-]{1,64})=)[^&;\s?]+/g, mask)
    .replace(/^(([\w-]{1,64}): ).+/gm, mask);
}
