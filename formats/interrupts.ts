/** Cleaning up when Ctrl-C or another signal ends the run. */
import { Script } from "node:vm";
import { errorCode } from "./file-errors.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const cleanups = new Set<() => void>();
const optionalCleanups = new Set<() => void>();

function cleanUp(): void {
  for (const cleanup of [...cleanups, ...optionalCleanups]) cleanup();
  cleanups.clear();
  listen("off");
}

function interrupted(signal: NodeJS.Signals): void {
  cleanUp();
  // Exiting by the same signal tells the shell what happened. A program that has its own handler decides for itself.
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}

function listen(how: "on" | "off"): void {
  for (const signal of SIGNALS) process[how](signal, interrupted);
  process[how]("exit", cleanUp);
}

/**
 * Runs `cleanup` if the process is interrupted or exits before the returned function is called. Meanwhile Ctrl-C
 * is handled only by the event loop, so long loops should await `yieldToEventLoop` now and then.
 */
export function onInterrupt(cleanup: () => void): () => void {
  if (cleanups.size === 0) listen("on");
  cleanups.add(cleanup);
  return () => {
    if (cleanups.delete(cleanup) && cleanups.size === 0) listen("off");
  };
}

/** The same for a cleanup that may be missed. It runs if others do, and never makes Ctrl-C wait for the event loop. */
export function onHandledInterrupt(cleanup: () => void): () => void {
  optionalCleanups.add(cleanup);
  return () => void optionalCleanups.delete(cleanup);
}

/** Whether Ctrl-C now waits for the event loop. Otherwise it ends the process at once. */
export const handlesInterrupts = (): boolean => cleanups.size > 0;

/** Yields to the event loop, so that a pending signal is handled. */
export const yieldToEventLoop = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

let caller: Script | undefined;

/** Runs work that never yields. Node's vm module can stop it at Ctrl-C, which a signal handler cannot. */
export async function interruptibly<T>(work: () => T): Promise<T> {
  if (!handlesInterrupts()) return work();
  // vm sets our handler aside, and a signal that is waiting for it would be lost. Two turns are sure to deliver that.
  await yieldToEventLoop().then(yieldToEventLoop);
  const key = Symbol.for("seisq.work");
  caller ??= new Script('globalThis[Symbol.for("seisq.work")]()');
  Reflect.set(globalThis, key, work);
  try {
    return caller.runInThisContext({ breakOnSigint: true, displayErrors: false });
  } catch (error) {
    if (errorCode(error) === "ERR_SCRIPT_EXECUTION_INTERRUPTED") process.emit("SIGINT", "SIGINT");
    throw error;
  } finally {
    Reflect.deleteProperty(globalThis, key);
  }
}
