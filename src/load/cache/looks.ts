import type { Taken } from "../../cache/stamps.ts";

/** The stamps that a load has taken, so that a path which many imports depend on is looked at once. */
interface Looks extends Taken {
  /**
   * What the path was when this run first looked. Node and tsx remember what they have read, so an answer that they
   * give later may still go by that.
   */
  first(key: string): string | undefined;
  forget(key: string): void;
  /** Forgets which files there are. package.json and tsconfig files stay, since they too are read only once. */
  forgetFiles(): void;
  forgetAll(): void;
}

export function createLooks(): Looks {
  const first = new Map<string, string>();
  const settings = new Map<string, string>();
  const files = new Map<string, string>();
  const homeOf = (key: string) => (key.endsWith(".json") ? settings : files);
  return {
    get: (key) => homeOf(key).get(key),
    set(key, stamp) {
      homeOf(key).set(key, stamp);
      if (!first.has(key)) first.set(key, stamp);
    },
    first: (key) => first.get(key),
    forget: (key) => homeOf(key).delete(key),
    forgetFiles: () => files.clear(),
    forgetAll() {
      files.clear();
      settings.clear();
    },
  };
}
