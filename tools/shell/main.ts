#!/usr/bin/env node
/**
 * The launcher. Start-up takes most of a small job's time, so the tools are one CommonJS script that V8 takes
 * from a cache of its bytecode, which halves the time of loading them as modules. scripts/build.ts makes both.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";
import { needsRestart, restart } from "../runtime/address-space.js";
import type { runCommandLine } from "./command-line.js";

/** Set by the build: the tools that are mostly used in pipes, which have a smaller script of their own. */
declare const PIPE_TOOLS: readonly string[];

function codeCache(name: string): Buffer | undefined {
  try {
    return readFileSync(join(__dirname, `${name}.cache`));
  } catch {
    return undefined;
  }
}

/** V8 ignores a cache that another version of it wrote, and compiles as usual. */
export function loadScript(name: "all-tools" | "pipe-tools"): { script: Script; run: typeof runCommandLine } {
  const filename = join(__dirname, `${name}.js`);
  const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData: codeCache(name) });
  const bundle = { exports: {} as { runCommandLine: typeof runCommandLine } };
  script.runInThisContext()(bundle, require, filename, (module: string) => import(module));
  return { script, run: bundle.exports.runCommandLine };
}

if (require.main === module && needsRestart()) void restart();
else if (require.main === module) {
  const words = process.argv.slice(2);
  const { run } = loadScript(PIPE_TOOLS.includes(words[0]) ? "pipe-tools" : "all-tools");
  // If the event loop drains with the work unfinished, that must not pass for success.
  process.exitCode = 1;
  void run(words).then((status) => (process.exitCode = status));
}
