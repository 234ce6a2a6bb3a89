import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { onTestFinished } from "vitest";
import { ROOT } from "../../support/command.js";

export const DRIVER = [
  "--import",
  pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href,
  join(ROOT, "test/tools/runtime/driver.ts"),
];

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

export const columnOf = (path, index) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(",")[index]);
