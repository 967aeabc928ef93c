/** Read at once: a `.env` file may set NODE_OPTIONS later, which Node no longer heeds. */
const { NODE_OPTIONS = "", NODE_PATH, NODE_PRESERVE_SYMLINKS, NODE_V8_COVERAGE } = process.env;

/** The words that Node was started with. In NODE_OPTIONS, quotes may stand anywhere in a word. */
const words = [
  ...(NODE_OPTIONS.match(/(?:[^ "]|"(?:\\.|[^"\\])*")+/g) ?? []).map((word) =>
    word.replace(/"((?:\\.|[^"\\])*)"/g, (_, inner: string) => inner.replace(/\\(.)/g, "$1")),
  ),
  ...process.execArgv,
];

/** Whether V8 is counting what code runs, or showing it to a debugger. */
export const IS_OBSERVED = NODE_V8_COVERAGE !== undefined || words.some((word) => word.startsWith("--inspect"));

/** All that Node was told that may change what an import means. */
export const NODE_SETTINGS = [process.version, words, NODE_PATH, IS_OBSERVED];

const nameOf = (word: string) => (word.split("=", 1)[0] as string).replaceAll("_", "-");

/** The `--conditions` that decide among a package's exports. */
export function nodeConditions(): string[] {
  return words.flatMap((word, index) => {
    if (nameOf(word) !== "--conditions" && word !== "-C") return [];
    return word.includes("=") ? word.slice(word.indexOf("=") + 1) : (words[index + 1] ?? []);
  });
}

const OWN_LOADING = /^(-r|--require|--import|--(experimental-)?loader|--preserve-symlinks|--.*config-file)$/;

/** Whether code or settings of the user's may resolve or load a module in a way that no stamp shows. */
export const hasOwnLoading = (): boolean =>
  NODE_PRESERVE_SYMLINKS === "1" || words.some((word) => OWN_LOADING.test(nameOf(word)));
