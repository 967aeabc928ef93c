import { isSecretName } from "../../model/names.ts";

export const MASK = "***";

const URL_PASSWORD = /(:\/\/[^\s/:@]*:)([^\s/]+)(?=@)/g;

export const maskUrls = (text: string): string => text.replace(URL_PASSWORD, `$1${MASK}`);

/** That of the first URL in a text which has one. */
export const passwordIn = (text: string): string => [...text.matchAll(URL_PASSWORD)][0]?.[2] ?? "";

const mask = (whole: string, start: string, name: string) => (isSecretName(name) ? start + MASK : whole);

/** Masks the secrets that an error's message may quote: in a URL, a form, JSON, a logged object or a header. */
export function maskMessage(text: string): string {
  return (
    maskUrls(text)
      .replace(/("([^"\\]{1,64})"\s*:\s*")(?:[^"\\]|\\.)*/g, mask)
      .replace(/((?:[{,]\s+|\{)'?([\w-]{1,64})'?: ?')(?:[^'\\]|\\.)*/g, mask)
      .replace(/((?:^|[?&;\s])([\w.%[\]-]{1,64})=)[^&;\s?]+/g, mask)
      // In prose a colon mostly starts a reason, as in "password: must be longer".
      .replace(/(\b(authorization): )(?:Basic|Bearer|Digest|Token) \S+/gi, mask)
      .replace(/^(((?:set-)?cookie): ).+/gim, mask)
  );
}

/** The same for a field's text, which may be lines of any headers, as a failed request carries them. */
export const maskText = (text: string): string => maskMessage(text).replace(/^(([\w-]{1,64}): ).+/gm, mask);
