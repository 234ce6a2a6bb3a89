/** Rewrites docs/tools/ and fixtures/tools.json. */
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { referencePages } from "./reference-pages.js";
import { toolsJson } from "./tools-json.js";

const pages = await referencePages();
rmSync("docs/tools", { recursive: true, force: true });
mkdirSync("docs/tools", { recursive: true });
for (const [name, text] of Object.entries(pages)) writeFileSync(`docs/tools/${name}`, text);
writeFileSync("fixtures/tools.json", await toolsJson());
