import { parse } from "dotenv";
import { decodeAll } from "./decode.ts";
import { openFile, readBytes } from "./file.ts";

/** Adds the files' variables to the environment. A later file wins over an earlier one, and the real environment over all. */
export async function loadDotenv(paths: string[]): Promise<void> {
  const variables: Record<string, string> = {};
  for (const path of paths) Object.assign(variables, parse(decodeAll(await readBytes(openFile(path)), path)));
  for (const [name, value] of Object.entries(variables)) process.env[name] ??= value;
}
