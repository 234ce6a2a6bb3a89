/** Every sh or js block of the manual has to run. results.test.ts runs the tools' own examples. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { exampleFolders } from "./support/examples.js";
import { pages } from "./support/manual.js";

const freshFolder = exampleFolders();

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
