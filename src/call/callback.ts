import { isThenable } from "../model/values.ts";

/** Calls a function whose last argument is an error-first callback, and settles as that is called. */
export function withCallback(fn: (...args: unknown[]) => unknown, owner: unknown, args: unknown[]): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const callback = (error: unknown, ...results: unknown[]) =>
      error ? reject(error) : resolve(results.length > 1 ? results : results[0]);
    const returned = Reflect.apply(fn, owner, [...args.slice(0, -1), callback]);
    if (!isThenable(returned)) return;
    // A type such as Lambda's Handler offers a callback that an async function may have no use for.
    returned.then((value) => {
      if (value !== undefined || fn.length < args.length) resolve(value);
    }, reject);
  });
}
