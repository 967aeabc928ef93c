import { Module } from "node:module";

export interface CompilingModule {
  filename: string;
  exports: unknown;
  _compile(code: string, filename: string, format?: string): unknown;
}

/** The parts of Node's CommonJS loader that every require hook uses, tsx's included, and that have no types. */
export const commonJs = Module as unknown as {
  new (id: string): CompilingModule;
  prototype: CompilingModule;
  _extensions: Record<string, (module: CompilingModule, filename: string) => void>;
  _resolveFilename(request: string, parent: CompilingModule | undefined, ...rest: unknown[]): string;
  /** From Node 22.15. */
  registerHooks(hooks: object): void;
};
