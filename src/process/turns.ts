/** Taken now, in case the script installs fake timers. `node:timers/promises` would add to every start. */
const { setImmediate } = globalThis;

/** For where a promise costs too much: calls back when `nextTurn` would resolve. */
export const atNextTurn = (then: () => void): void => void setImmediate(then);

/** Resolves once Node has reported the rejections that nothing handles. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** Resolves once Node has also run the timers that are due, and heard signals and messages. */
export const fullTurn = (): Promise<void> => nextTurn().then(nextTurn);
