/** Files that must not outlive the run, however it ends. */
import { closeSync, openSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileError } from "./file-errors.js";

interface TemporaryFile {
  readonly path: string;
  /** Safe to call twice, and after the file was renamed. */
  remove(): void;
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const cleanups = new Set<() => void>();

function cleanUp(): void {
  for (const cleanup of cleanups) cleanup();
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

/** Yields to the event loop, so that a pending signal is handled. */
export const yieldToEventLoop = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** Makes an empty file. `shownAs` is what a message calls it. */
export function temporaryFile(
  folder = tmpdir(),
  shownAs = `a scratch file in ${folder}`,
  mode = 0o600,
): TemporaryFile {
  const path = join(folder, `.seisq-${process.pid}-${Math.random().toString(36).slice(2, 10)}.tmp`);
  const erase = (): void => rmSync(path, { force: true });
  const forget = onInterrupt(erase);
  try {
    closeSync(openSync(path, "wx", mode));
  } catch (error) {
    forget();
    throw fileError(error, shownAs, "write");
  }
  return {
    path,
    remove() {
      erase();
      forget();
    },
  };
}

/** Removes what a process that was killed outright left in a folder. */
export function removeTemporariesOf(pid: number, folder: string): void {
  for (const name of readdirSync(folder))
    if (name.startsWith(`.seisq-${pid}-`) && name.endsWith(".tmp"))
      rmSync(join(folder, name), { force: true });
}
