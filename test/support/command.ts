import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const SEISQ = join(ROOT, "dist/seisq.js");

/** A scratch folder that lasts for one test file, with a shell in which `seisq` is the build under test. Call it outside any test. */
export function workspace() {
  const top = mkdtempSync(join(tmpdir(), "seisq-test-"));
  const folder = join(top, "work");
  mkdirSync(folder);
  mkdirSync(join(top, "bin"));
  symlinkSync(SEISQ, join(top, "bin/seisq"));
  afterAll(() => rmSync(top, { recursive: true, force: true }));
  // Loading extra certificates doubles the time that Node takes to start.
  const env = {
    ...process.env,
    NODE_EXTRA_CA_CERTS: undefined,
    PATH: join(top, "bin") + delimiter + process.env.PATH,
  };

  /** Runs a shell line and gives its status, stdout and stderr. */
  const attempt = (line, extraEnv = {}) =>
    spawnSync("bash", ["-o", "pipefail", "-ec", line], {
      cwd: folder,
      env: { ...env, ...extraEnv },
      encoding: "utf8",
      input: "",
      maxBuffer: 2 ** 28,
      timeout: 290_000,
    });

  /** Runs a shell line that has to succeed, and gives its standard output. */
  const run = (line, extraEnv = {}) => {
    const { status, stdout, stderr } = attempt(line, extraEnv);
    if (status !== 0) throw new Error(`status ${status} from: ${line}\n${stderr}`);
    return stdout;
  };
  return { folder, env, path: (name) => join(folder, name), attempt, run };
}
