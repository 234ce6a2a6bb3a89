/** Writes the library's types to dist/types: those of index.ts and what they mention, and not those of every tool. */
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";

const { options } = ts.parseJsonConfigFileContent(
  ts.readConfigFile("tsconfig.json", ts.sys.readFile).config,
  ts.sys,
  ".",
);
const program = ts.createProgram(["index.ts"], {
  ...options,
  noEmit: false,
  incremental: false,
  declaration: true,
  emitDeclarationOnly: true,
  noCheck: true,
});

rmSync("dist/types", { recursive: true, force: true });
const needed = new Set(["index.ts"]);
for (const path of needed) {
  const { diagnostics } = program.emit(program.getSourceFile(path), (_, text) => {
    const target = join("dist/types", path.replace(/\.ts$/, ".d.ts"));
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, text);
    for (const [, module] of text.matchAll(/(?:from |import\()"(\.[^"]*)\.js"/g))
      needed.add(join(dirname(path), `${module}.ts`));
  });
  if (diagnostics.length > 0)
    throw new Error(`${path}: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText, " ")}`);
}
// dist itself is CommonJS, for the command's sake.
writeFileSync("dist/types/package.json", '{ "type": "module" }\n');
