/** Every example that a user may copy has to run: each tool's, and each sh or js block of the manual. */
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { loadTool, TOOL_NAMES } from "../tools/catalogue.js";
import { ROOT, workspace } from "./support/command.js";

const space = workspace();

beforeAll(() => {
  space.run('mkdir prepared && cd prepared && "$ROOT/examples/make.sh"', { ROOT });
  mkdirSync(space.path("node_modules"));
  symlinkSync(ROOT, space.path("node_modules/seisq"));
});

/** Gives a function that runs shell lines in a fresh copy of the examples' folder. */
function freshFolder(name) {
  const folder = space.path(name.replace(/\W/g, "-"));
  cpSync(space.path("prepared"), folder, { recursive: true });
  return { folder, run: (lines) => space.run(`cd "$FOLDER"\n${lines}`, { FOLDER: folder }) };
}

it.each(TOOL_NAMES)("the example of %s runs", async (name) => {
  const { example } = await loadTool(name);
  expect(example).toContain(`seisq ${name}`);
  freshFolder(`tool ${name}`).run(example);
});

// The generated reference repeats the tools' examples.
const pages = ["README.md", ...readdirSync(join(ROOT, "docs"), { recursive: true }).map((name) => join("docs", name))]
  .filter((path) => path.endsWith(".md") && !path.startsWith("docs/tools/") && existsSync(join(ROOT, path)))
  .map((path) => ({ path, text: readFileSync(join(ROOT, path), "utf8") }));
const blocksOf = (text) => [...text.matchAll(/^```(sh|js)\n(.*?)^```$/gms)];

// Later blocks of a page may use the files that earlier ones made.
it.each(pages.filter(({ text }) => blocksOf(text).length > 0))("the blocks of $path run", ({ path, text }) => {
  const { folder, run } = freshFolder(path);
  for (const [, language, code] of blocksOf(text)) {
    expect(code, "commands that install belong in a console block, and in .ci/install").not.toMatch(/^(npm|git) /m);
    if (language === "js") writeFileSync(join(folder, /^\/\/ (\S+\.mjs)/.exec(code)?.[1] ?? "block.mjs"), code);
    // A block that names its file is for a later block to run.
    if (language === "sh" || !/^\/\/ \S+\.mjs/.test(code)) run(language === "sh" ? code : "node block.mjs");
  }
});

it("every link in the manual leads to a file", () => {
  const links = pages.flatMap(({ path, text }) =>
    [...text.replace(/^```.*?^```$|`[^`\n]*`/gms, "").matchAll(/\]\((?!\w+:|#)([^)#\s]+)/g)].map(([, target]) => ({ path, target })),
  );
  expect(links.filter(({ path, target }) => !existsSync(join(ROOT, dirname(path), target)))).toEqual([]);
});
