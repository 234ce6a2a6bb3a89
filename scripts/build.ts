/** Bundles the command, the library, the workers and the viewer into dist/. */
import { build, type Metafile } from "esbuild";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { buildCommand } from "./build-command.js";

const manifest = JSON.parse(readFileSync("package.json", "utf8")) as { dependencies: Record<string, string> };

/** The licences of the packages that were bundled, which have to travel with their code. */
function notices(bundle: Metafile): string {
  const folders = Object.keys(bundle.inputs).map(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0],
  );
  return [...new Set(folders)]
    .filter((folder) => folder !== undefined)
    .sort()
    .flatMap((folder) =>
      readdirSync(folder)
        .filter((name) => /^(licen[cs]e|notice)/i.test(name))
        .map(
          (name) =>
            `== ${folder.replace(/.*node_modules\//, "")} ==\n\n${readFileSync(`${folder}/${name}`, "utf8")}`,
        ),
    )
    .join("\n");
}

if (existsSync("dist")) {
  for (const name of readdirSync("dist")) if (name !== "types") rmSync(`dist/${name}`, { recursive: true });
}
const forNode = {
  bundle: true,
  platform: "node",
  target: "node20",
  external: Object.keys(manifest.dependencies),
  logLevel: "warning",
} as const;

// The library, and what threads and cluster nodes run, are modules, split so that each loads only the code it uses.
const { metafile } = await build({
  ...forNode,
  entryPoints: {
    index: "index.ts",
    worker: "tools/runtime/worker.ts",
    "array-task": "tools/runtime/slurm/array-task.ts",
  },
  outdir: "dist",
  outExtension: { ".js": ".mjs" },
  splitting: true,
  format: "esm",
  // Bundled CommonJS packages call require().
  banner: {
    js: 'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);',
  },
  metafile: true,
});

await buildCommand(forNode);

// The script of the viewer's page. The few packages in it are in the main bundle too, so the notices cover them.
await build({
  entryPoints: { viewer: "src/figures/viewer/browser/main.ts" },
  outdir: "dist",
  bundle: true,
  minify: true,
  target: "es2022",
  banner: {
    js: "/* The seisq viewer (MIT), with parts of D3 (ISC, Mike Bostock) and ColorBrewer (Apache-2.0, Cynthia Brewer). */",
  },
  logLevel: "warning",
});
writeFileSync("dist/THIRD-PARTY-NOTICES.txt", notices(metafile));
