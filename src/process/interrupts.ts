import { closeSync, fstatSync } from "node:fs";
import { Interrupted } from "../model/errors.ts";
import { memberOf } from "../model/values.ts";
import { isTerminal } from "../output/streams/streams.ts";

/** How long a function that was told to stop has to clean up. */
export const GRACE_MS = 2000;

/** npm passes on a Ctrl-C that the terminal has sent already, and a shell does the same with a hang-up. */
const ECHO_MS = 500;

interface Interrupts {
  /** Hears the first signal. A second one ends the process at once. */
  listener(reason: Interrupted): void;
  /**
   * A handler runs only between turns of the event loop, so a busy loop outlives a signal that is watched. Watch one
   * only where there is something to clean up. SIGTERM brings SIGHUP with it.
   */
  watch(signal: "SIGINT" | "SIGTERM"): void;
  /** Gives the signals back their usual effect. */
  restore(): void;
}

export function createInterrupts(listener: Interrupts["listener"], quit: (reason: Interrupted) => void): Interrupts {
  const watched = new Set<Interrupted["signal"]>();
  let first: { signal: Interrupted["signal"]; at: number } | undefined;

  function handle(signal: Interrupted["signal"]): void {
    if (signal === "SIGHUP") process.off("exit", closeLostTerminal).on("exit", closeLostTerminal);
    if (signal === "SIGHUP" && scriptHearsHangUp()) return;
    const at = performance.now();
    if (signal !== "SIGTERM" && signal === first?.signal && at - first.at < ECHO_MS) return;
    const hear = first ? quit : interrupts.listener;
    first ??= { signal, at };
    hear(new Interrupted(signal));
  }

  const interrupts: Interrupts = {
    listener,
    watch(signal) {
      if (watched.has(signal)) return;
      watched.add(signal);
      process.on(signal, handle);
      if (signal !== "SIGTERM") return;
      watched.add("SIGHUP");
      // Ahead of the script's, which would be gone by then if it was added with `once`.
      (process as NodeJS.EventEmitter).prependListener("SIGHUP", handle);
    },
    restore() {
      for (const signal of watched) process.off(signal, handle);
      watched.clear();
    },
  };
  return interrupts;
}

/** On its way out Node resets the terminal, and aborts if that has hung up. It passes over a closed descriptor. */
function closeLostTerminal(): void {
  for (const fd of [0, 1, 2] as const) {
    try {
      if (fstatSync(fd).isCharacterDevice() && !isTerminal(fd)) closeSync(fd);
    } catch {
      // It is closed already.
    }
  }
}

/** signal-exit, which many packages bring, listens too. It leaves the signal to any other listener, so it doesn't count. */
function scriptHearsHangUp(): boolean {
  const emitters = [
    memberOf(globalThis, Symbol.for("signal-exit emitter")),
    memberOf(process, "__signal_exit_emitter__"),
  ];
  const bystanders = emitters.reduce((sum: number, emitter) => sum + Number(memberOf(emitter, "count") ?? 0), 0);
  return process.listenerCount("SIGHUP") > 1 + bystanders;
}
