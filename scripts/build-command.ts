/** Bundles the command: a launcher, two scripts and caches of their bytecode. tools/shell/main.ts says why. */
import { build, type BuildOptions, type Plugin } from "esbuild";
import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";

/** The folders of the tools that are mostly used in pipes. */
const PIPE_FOLDERS = /^\.\/commands\/(files|signal)\//;

/** commander loads child_process for subcommands that are programs. We have none, and it costs a tenth of Node's start. */
const lighterCommander: Plugin = {
  name: "lighter-commander",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer, path }) =>
      /[\\/]commander[\\/]/.test(importer) ? { path, namespace: "unused" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "" }));
  },
};

const onlyPipeTools: Plugin = {
  name: "only-pipe-tools",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\// }, ({ importer, path, kind }) =>
      importer.endsWith("catalogue.ts") && kind === "dynamic-import" && !PIPE_FOLDERS.test(path)
        ? { path, external: true }
        : undefined,
    );
  },
};

async function buildScript(name: string, forNode: BuildOptions, plugins: Plugin[]): Promise<void> {
  const opening = `(function (module, require, scriptPath, importModule) { "use strict";
    const scriptPlace = { get url() { return require("node:url").pathToFileURL(scriptPath).href; } };`;
  const { outputFiles } = await build({
    ...forNode,
    entryPoints: ["tools/shell/command-line.ts"],
    write: false,
    format: "cjs",
    // Names stay, for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    legalComments: "none",
    plugins,
    define: { "import.meta.url": "scriptPlace.url" },
    banner: { js: opening },
    footer: { js: "})" },
  });
  // A script has no import(), so the launcher lends its own.
  writeFileSync(`dist/${name}.js`, outputFiles[0].text.replace(/\bimport\((?="[^"]+"\))/g, "importModule("));
}

export async function buildCommand(forNode: BuildOptions): Promise<void> {
  const entries = readFileSync("tools/catalogue.ts", "utf8").matchAll(
    /([\w-]+)"?: async \(\) => \(await import\("([^"]+)"/g,
  );
  const pipeTools = [...entries].filter(([, , path]) => PIPE_FOLDERS.test(path)).map(([, name]) => name);
  await Promise.all([
    build({
      ...forNode,
      entryPoints: ["tools/shell/main.ts"],
      outfile: "dist/seisq.js",
      format: "cjs",
      define: { PIPE_TOOLS: JSON.stringify(pipeTools) },
    }),
    buildScript("all-tools", forNode, [lighterCommander]),
    buildScript("pipe-tools", forNode, [lighterCommander, onlyPipeTools]),
  ]);
  writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
  chmodSync("dist/seisq.js", 0o755);
  execFileSync(process.execPath, ["scripts/warm-up.cjs"], { stdio: "inherit" });
  // A folder to put on the path, for recipes and for use without installing.
  mkdirSync("dist/bin");
  if (process.platform !== "win32") symlinkSync("../seisq.js", "dist/bin/seisq");
}
