export type InputFormat = "jsonl" | "json" | "csv" | "tsv" | "copy" | "xlsx" | "lines";

/** `--column name=header`. */
export interface Column {
  name: string;
  header: string;
}

/** The options that say how a file is read. */
export type FileOptions = Pick<Options, "inputFormat" | "sheet" | "encoding" | "null" | "column">;

/** callfn's own options, as parsed, and then as `project/settings.ts` completes them. */
export interface Options {
  help?: boolean;
  version?: boolean;
  list?: boolean;
  ask?: boolean;
  yes?: boolean;
  repl?: boolean;
  check?: boolean;
  build?: string;
  standalone?: boolean;
  completion?: "bash" | "zsh" | "fish";

  tsconfig?: string;
  import?: string[];
  dotenv?: string[];
  env?: string;
  /** Once settings are applied, the absolute path of the setup file to use. */
  setup?: string;
  /** False under `--no-config`. */
  config?: boolean;
  /** The folder of the package.json that the settings and `.env` files are looked for in. */
  root?: string;
  /** The settings' lists, which come before the command line's, and are relative to `root`. */
  project?: { dotenv: string[]; import: string[] };
  /** False under `--no-vite`. Absent, the module's imports decide. */
  vite?: boolean;
  private?: boolean;
  allowMain?: boolean;
  /** False under `--no-cache`. */
  cache?: boolean;

  json?: boolean;
  format?: "table" | "csv";
  exitStatus?: boolean;
  exit?: boolean;

  stdin?: boolean;
  args?: string;
  partial?: boolean;
  inputFormat?: InputFormat;
  sheet?: string;
  encoding?: string;
  null?: string;
  column?: Column[];

  /** In milliseconds. */
  timeout?: number;
  retry?: number;
  repeat?: number;
  time?: boolean;

  batch?: string;
  each?: string;
  limit?: number;
  keepGoing?: boolean;
  concurrency?: number;
  threads?: number;
  key?: string[];
  chunk?: number;
  /** So many attempts in so many milliseconds. */
  rate?: { count: number; ms: number };
  maxFailures?: number;
  queue?: string;
  journal?: string;
  status?: boolean;
  deleteQueue?: string;
  shard?: { index: number; count: number };
}
