/** Every sh or js block of the manual has to run. results.test.ts runs the tools' own examples. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "./support/command.js";
import { exampleFolders } from "./support/examples.js";

const freshFolder = exampleFolders();

// The generated reference repeats the tools' examples.
const pages = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true }).map((name) => join("docs", name)),
]
  .filter((path) => path.endsWith(".md") && !path.startsWith("docs/tools/") && existsSync(join(ROOT, path)))
  .map((path) => ({ path, text: readFileSync(join(ROOT, path), "utf8") }));
const blocksOf = (text) => [...text.matchAll(/^```(sh|js)\n(.*?)^```$/gms)];

// Later blocks of a page may use the files that earlier ones made.
it.each(pages.filter(({ text }) => blocksOf(text).length > 0))(
  "the blocks of $path run",
  ({ path, text }) => {
    const { folder, run } = freshFolder(path);
    for (const [, language, code] of blocksOf(text)) {
      expect(code, "commands that install belong in a console block, and in .ci/install").not.toMatch(
        /^(npm|git) /m,
      );
      if (language === "js")
        writeFileSync(join(folder, /^\/\/ (\S+\.mjs)/.exec(code)?.[1] ?? "block.mjs"), code);
      // A block that names its file is for a later block to run.
      if (language === "sh" || !/^\/\/ \S+\.mjs/.test(code)) run(language === "sh" ? code : "node block.mjs");
    }
  },
);

it("every link in the manual leads to a file", () => {
  const links = pages.flatMap(({ path, text }) =>
    [...text.replace(/^```.*?^```$|`[^`\n]*`/gms, "").matchAll(/\]\((?!\w+:|#)([^)#\s]+)/g)].map(
      ([, target]) => ({ path, target }),
    ),
  );
  expect(links.filter(({ path, target }) => !existsSync(join(ROOT, dirname(path), target)))).toEqual([]);
});
