/** What some tests need from outside the checkout. They skip without it: `it.skipIf(!hasShared)`. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./command.js";

export const shared = (path) => join(ROOT, "../shared", path);
export const hasShared = existsSync(shared("reference"));

export const hasProgram = (name) => spawnSync("sh", ["-c", 'command -v "$1"', "sh", name]).status === 0;

/** A Python that can import the module, or undefined. SEISQ_TEST_PYTHON names one more to try. */
export const pythonWith = (module) =>
  [process.env.SEISQ_TEST_PYTHON, "/usr/bin/python3", "python3"].find(
    (python) => python && spawnSync(python, ["-c", `import ${module}`]).status === 0,
  );
