/** Bundles the command, the library, the workers and the viewer into dist/. */
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { build, type Metafile } from "esbuild";

const manifest = JSON.parse(readFileSync("package.json", "utf8")) as { dependencies: Record<string, string> };

/** The licences of the packages that were bundled, which have to travel with their code. */
function notices(bundle: Metafile): string {
  const folders = Object.keys(bundle.inputs).map((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]);
  return [...new Set(folders)]
    .filter((folder) => folder !== undefined)
    .sort()
    .flatMap((folder) =>
      readdirSync(folder)
        .filter((name) => /^(licen[cs]e|notice)/i.test(name))
        .map((name) => `== ${folder.replace(/.*node_modules\//, "")} ==\n\n${readFileSync(`${folder}/${name}`, "utf8")}`),
    )
    .join("\n");
}

if (existsSync("dist")) {
  for (const name of readdirSync("dist")) if (name !== "types") rmSync(`dist/${name}`, { recursive: true });
}
const forNode = { bundle: true, platform: "node", target: "node20", external: Object.keys(manifest.dependencies), logLevel: "warning" } as const;

// The library, and what threads and cluster nodes run, are modules, split so that each loads only the code it uses.
const { metafile } = await build({
  ...forNode,
  entryPoints: { index: "index.ts", worker: "tools/runtime/worker.ts", element: "tools/runtime/slurm/element.ts" },
  outdir: "dist",
  outExtension: { ".js": ".mjs" },
  splitting: true,
  format: "esm",
  // Bundled CommonJS packages call require().
  banner: { js: 'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);' },
  metafile: true,
});

// The command is a launcher and one script: see tools/shell/main.ts.
await build({ ...forNode, entryPoints: { seisq: "tools/shell/main.ts" }, outdir: "dist", format: "cjs" });
const { outputFiles } = await build({
  ...forNode,
  entryPoints: ["tools/shell/command-line.ts"],
  write: false,
  format: "cjs",
  define: { "import.meta.url": "scriptPlace.url" },
  banner: {
    js: `(function (module, require, scriptPath, importModule) { "use strict";
      const scriptPlace = { get url() { return require("node:url").pathToFileURL(scriptPath).href; } };`,
  },
  footer: { js: "})" },
});
// A script has no import(), so the launcher lends its own.
writeFileSync("dist/tools.js", outputFiles[0].text.replace(/\bimport\((?="[^"]+"\))/g, "importModule("));
writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
mkdirSync("dist/types", { recursive: true });
writeFileSync("dist/types/package.json", '{ "type": "module" }\n');
execFileSync(process.execPath, ["scripts/warm-up.cjs"], { stdio: "inherit" });

// The script of the viewer's page. The few packages in it are in the main bundle too, so the notices cover them.
await build({
  entryPoints: { viewer: "src/plot/viewer/browser/main.ts" },
  outdir: "dist",
  bundle: true,
  minify: true,
  target: "es2022",
  banner: { js: "/* The seisq viewer (MIT), with parts of D3 (ISC, Mike Bostock) and ColorBrewer (Apache-2.0, Cynthia Brewer). */" },
  logLevel: "warning",
});
chmodSync("dist/seisq.js", 0o755);
// A folder to put on the path, for recipes and for use without installing.
mkdirSync("dist/bin");
if (process.platform !== "win32") symlinkSync("../seisq.js", "dist/bin/seisq");
writeFileSync("dist/THIRD-PARTY-NOTICES.txt", notices(metafile));
