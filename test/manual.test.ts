import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "./support/command.js";
import { pages } from "./support/manual.js";

it("every link in the manual leads to a file", () => {
  const links = pages.flatMap(({ path, text }) =>
    [...text.replace(/^```.*?^```$|`[^`\n]*`/gms, "").matchAll(/\]\((?!\w+:|#)([^)#\s]+)/g)].map(
      ([, target]) => ({ path, target }),
    ),
  );
  expect(links.filter(({ path, target }) => !existsSync(join(ROOT, dirname(path), target)))).toEqual([]);
});
