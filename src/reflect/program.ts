import type { Program } from "typescript/sync";
import { type Compiler, isPlatformFile } from "./compiler.ts";
import type { CompilerOptions } from "./config.ts";

/** A program, on all of whose files the answers now depend. */
export function createProgram(compiler: Compiler, roots: string[], options: CompilerOptions): Program {
  const program = compiler.api.createProgram(roots, options);
  for (const file of [...roots, ...program.getSourceFileNames()]) if (!isPlatformFile(file)) compiler.watch(file);
  return program;
}
