import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { columnsOf } from "../../support/tables.js";
import { PROBE_FOLDER } from "./probe/build.js";

export const DRIVER = join(PROBE_FOLDER, "driver.mjs");

/** Starts Node in a workspace, to be signalled or awaited. */
export function start(space, words) {
  const child = spawn(process.execPath, words, {
    cwd: space.folder,
    env: space.env,
    stdio: ["ignore", "ignore", "pipe"],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  let stderr = "";
  child.stderr.on("data", (text) => (stderr += text));
  const ended = new Promise((resolve) =>
    child.on("close", (status, signal) => resolve({ status, signal, stderr })),
  );
  return { kill: (signal) => child.kill(signal), ended };
}

/** Waits until `find` gives something, and gives that. */
export async function until(find, pause = 100) {
  for (let waited = 0; waited < 40_000; waited += pause) {
    const found = find();
    if (found) return found;
    await sleep(pause);
  }
  throw new Error(`it never came true that ${find}`);
}

/** The `value` and `place` of each job, from the table that the driver wrote. */
export const jobsIn = (path) => columnsOf(readFileSync(path));
