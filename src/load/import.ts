import { pathToFileURL } from "node:url";

/** In a chunk of its own, since `import()` works only in code that Node has compiled, and `start.ts` compiles the rest. */
export function importWrapped(path: string): Promise<{ exports: unknown }> {
  const wrapper = `import * as exports from ${JSON.stringify(pathToFileURL(path).href)}; export { exports };`;
  return import(`data:text/javascript,${encodeURIComponent(wrapper)}`);
}
