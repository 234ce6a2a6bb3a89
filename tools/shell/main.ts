#!/usr/bin/env node
/**
 * The command's first moments. Starting is most of a small job, so the tools are one CommonJS script that V8 takes
 * from a cache of its bytecode; that saves about half the time of loading them as modules. scripts/build.ts makes both.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";
import type { runCommandLine } from "./command-line.js";

function codeCache(): Buffer | undefined {
  try {
    return readFileSync(join(__dirname, "tools.cache"));
  } catch {
    return undefined;
  }
}

/** V8 ignores a cache that another version of it wrote, and compiles as usual. */
export function loadTools(): { script: Script; run: typeof runCommandLine } {
  const filename = join(__dirname, "tools.js");
  const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData: codeCache() });
  const bundle = { exports: {} as { runCommandLine: typeof runCommandLine } };
  script.runInThisContext()(bundle, require, filename, (name: string) => import(name));
  return { script, run: bundle.exports.runCommandLine };
}

if (require.main === module) {
  // If the event loop drains with the work unfinished, that must not pass for success.
  process.exitCode = 1;
  void loadTools().run(process.argv.slice(2)).then((status) => (process.exitCode = status));
}
