import { Module } from "node:module";

/* Every private API of Node's that callfn uses. docs/architecture.md lists them, and the process tests cover each. */

export interface CompilingModule {
  id?: string;
  filename: string;
  paths?: string[];
  exports: unknown;
  require(id: string): unknown;
  _compile(code: string, filename: string, format?: string): unknown;
}

/** The parts of Node's CommonJS loader that every require hook uses, tsx's included. */
export const commonJs = Module as unknown as {
  new (id: string): CompilingModule;
  prototype: CompilingModule;
  wrap(source: string): string;
  _cache: object;
  _extensions: Record<string, (module: CompilingModule, filename: string) => void>;
  _resolveFilename(request: string, parent: CompilingModule | undefined, ...rest: unknown[]): string;
  /** Public from Node 22.15, but not in the types of Node 20. */
  registerHooks(hooks: object): void;
};

/** Exits from within a busy loop, where `process.exit` would wait for the thread that broke in. */
export function reallyExit(status: number): void {
  (process as unknown as { reallyExit(status: number): void }).reallyExit(status);
}

/** Opening a stream on a pipe makes the pipe non-blocking, for this process and for those that share it. */
export function keepBlocking(stream: NodeJS.WriteStream): void {
  (stream as { _handle?: { setBlocking?(on: boolean): void } })._handle?.setBlocking?.(true);
}
