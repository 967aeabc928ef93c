export type InputFormat = "jsonl" | "json" | "csv" | "tsv" | "lines";

/** callfn's own options, as parsed. */
export interface Options {
  help?: boolean;
  version?: boolean;
  list?: boolean;
  check?: boolean;
  completion?: "bash" | "zsh" | "fish";

  tsconfig?: string;
  import?: string[];
  dotenv?: string[];
  env?: string;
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
  inputFormat?: InputFormat;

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
  journal?: string;
  shard?: { index: number; count: number };
}
