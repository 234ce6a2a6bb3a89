import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./command.js";

/** The manual's pages, less the generated reference, which repeats the tools' examples. */
export const pages = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true }).map((name) => join("docs", name)),
]
  .filter((path) => path.endsWith(".md") && !path.startsWith("docs/tools/") && existsSync(join(ROOT, path)))
  .map((path) => ({ path, text: readFileSync(join(ROOT, path), "utf8") }));
