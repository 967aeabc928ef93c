import { realPathOf } from "../cache/stamps.ts";

/** By path within the build, with forward slashes. A link's target is relative to the link's own folder. */
export type Contents = Map<string, { text: string } | { copyOf: string } | { linkTo: string }>;

export interface PackageUse {
  /** The importing file's path within the build. */
  importer: string;
  /** As the compiled file has it: "pg", "@acme/db/schema.js". */
  specifier: string;
  /** The real path of the file that it means on this machine. */
  file: string;
  /** The real path of the importing source file. */
  from: string;
  how?: "import" | "require";
}

const ENV_FILE = /(^|[\\/])\.env(rc|[._-][^\\/]*)?$|\.env$/i;

/** No build carries a `.env` file, nor a link to one. */
export const isSecret = (path: string): boolean => ENV_FILE.test(path) || ENV_FILE.test(realPathOf(path) ?? "");
