import { UsageError } from "../model/errors.ts";
import { suggest } from "../model/names.ts";

const numbered = (prefix: string, ...numbers: number[]) => numbers.map((number) => `${prefix}${number}`);
const NAMES = [
  ...["utf-8", "utf-16le", "utf-16be", "koi8-r", "koi8-u", "ibm866", "macintosh", "x-mac-cyrillic"],
  ...["shift_jis", "euc-jp", "iso-2022-jp", "gbk", "gb18030", "big5", "euc-kr"],
  ...numbered("windows-", 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258, 874),
  ...numbered("iso-8859-", 1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 14, 15),
];
/** What Windows and databases call some of them. */
const ALIASES = new Map(
  Object.entries({
    ...{ 866: "ibm866", 932: "shift_jis", 936: "gbk", 949: "euc-kr", 950: "big5", 65001: "utf-8" },
    ...{ utf16: "utf-16le", utf16le: "utf-16le", utf16be: "utf-16be", macroman: "macintosh", latin9: "iso-8859-15" },
  }),
);

/** The standard name of what `--encoding` asks for. */
export function encodingNamed(word: string): string {
  const bare = word.toLowerCase().replace(/^(cp|windows|win)-?(?=\d)|[-_]/g, "");
  for (const label of [word, ALIASES.get(bare) ?? `windows-${bare}`]) {
    try {
      return new TextDecoder(label).encoding;
    } catch {}
  }
  const guess = suggest(word, NAMES);
  const help = `${guess ? `Did you mean ${guess}? ` : ""}The encodings are ${NAMES.join(", ")}`;
  throw new UsageError(`unknown encoding "${word}" for --encoding. ${help}`);
}

/* The patterns below are for bytes as Latin-1 reads them. */

/** Bytes beyond ASCII, less the punctuation that Western text puts beside a letter. */
const RUN = /[\xa2\xa4-\xa6\xa8\xac\xaf\xb3\xb8\xb9\xbc-\xbe\xc0-\xff]{2,}/g;
/** The letters of single Western languages. No word mixes them. */
const ALPHABETS =
  /^(?:[äöüßåæøé]+|[àâçéèêëîïôùûü]+|[áéíóúüñ]+|[áàâãçéêíóôõú]+|[áéíóúýþæöð]+|[àèéìòù]+|[õäöü]+|[üçö]+)$/i;
/** Signs within a word: letters of Central European, DOS and Mac code pages, and the first bytes of Japanese. */
const STRAY_SIGN =
  /(?<=[a-z\xe0-\xff])(?:(?<!\b[ck]?m)[\xb3\xb9\xbf\xbe\x82\x84\x87-\x89](?=[a-z\xe0-\xf6])|[\x8a\x8c\x8e\x9f])|\xa3(?=[a-z\xf3]{3})|(?:[\x82\x83\x88-\x8c\x8e][@-\xfc]){2,}|[\x88-\x8c\x8e][@-Z][\x88-\x9f][@-\xfc]/g;

/** Where bytes stop looking like Western text, whose words are mostly ASCII. -1 if they are plausible as Windows-1252. */
export function implausibleAt(latin1: string): number {
  const isAsciiLetter = (at: number) => /[a-z]/i.test(latin1[at] ?? "");
  const runs = [...latin1.matchAll(RUN)].filter(({ 0: run, index }) => {
    if (ALPHABETS.test(run) || /^(.)\1+$/.test(run) || !/(?![×÷])[\xc0-\xff]/.test(run)) return false;
    return run.length >= 4 || !(isAsciiLetter(index - 1) || isAsciiLetter(index + run.length));
  });
  const odd = [...runs, ...latin1.matchAll(STRAY_SIGN)];
  const weight = odd.reduce((sum, [text]) => sum + Math.max(text.length, 2), 0);
  // One oddity in a file full of Western accents proves nothing.
  const isTypical = weight * 4 >= (latin1.match(/[\x80-\xff]/g) ?? []).length;
  return odd.length > 0 && isTypical ? odd.reduce((first, { index }) => Math.min(first, index), Infinity) : -1;
}
