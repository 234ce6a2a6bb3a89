/**
 * A thread or a cluster node runs only the tasks that were built into it, and the probe is no part of the product. So the
 * executors are bundled a second time for tests and benchmarks, from the same source but for the table of tasks.
 */
import { build, type Plugin } from "esbuild";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const ROOT = join(HERE, "../../../..");
const RUNTIME = join(ROOT, "tools/runtime");

export const PROBE_FOLDER = join(ROOT, "node_modules/.cache/seisq-probe");

const withProbe: Plugin = {
  name: "with-probe",
  setup(bundler) {
    bundler.onResolve({ filter: /\/tasks\.js$/ }, ({ importer, path, resolveDir }) =>
      importer.startsWith(RUNTIME) && join(resolveDir, path) === join(RUNTIME, "tasks.js")
        ? { path: join(HERE, "tasks.ts") }
        : undefined,
    );
  },
};

export async function buildProbe(): Promise<void> {
  rmSync(PROBE_FOLDER, { recursive: true, force: true });
  await build({
    entryPoints: [
      join(HERE, "driver.ts"),
      join(HERE, "executors.ts"),
      join(RUNTIME, "worker.ts"),
      join(RUNTIME, "slurm/array-task.ts"),
    ],
    // The executors look for worker.mjs and array-task.mjs beside themselves.
    entryNames: "[name]",
    outdir: PROBE_FOLDER,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    packages: "external",
    plugins: [withProbe],
    logLevel: "warning",
  });
}

/** The executors that `buildProbe` built. */
export const loadProbe = (): Promise<typeof import("./executors.js")> =>
  import(pathToFileURL(join(PROBE_FOLDER, "executors.mjs")).href);
