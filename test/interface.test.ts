/** What is released is frozen. These records make a change to it a visible one; `vitest -u` accepts an addition. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import * as library from "../index.js";
import { referencePages } from "../scripts/reference-pages.js";
import { toolsJson } from "../scripts/tools-json.js";
import { loadTool, TOOL_NAMES } from "../tools/catalogue.js";
import { flagName, toolFlags } from "../tools/declaration/flags.js";
import { flagForm } from "../tools/shell/help.js";
import { ROOT } from "./support/command.js";

const tools = await Promise.all(TOOL_NAMES.map(loadTool));

it("the library exports the recorded names", async () => {
  const types = [...readFileSync(join(ROOT, "index.ts"), "utf8").matchAll(/\btype (?:\{ )?(\w+)/g)].map(
    ([, name]) => `type ${name}`,
  );
  const names = [
    ...Object.keys(library),
    ...Object.keys(library.option).map((name) => `option.${name}`),
    ...types,
  ];
  await expect(`${names.sort().join("\n")}\n`).toMatchFileSnapshot("../fixtures/exports.txt");
});

it("the tools have the recorded flags and defaults", async () => {
  const line = (tool) => (entry) =>
    [tool.name, flagForm(entry), entry[1].required ? "required" : entry[1].shownDefault]
      .filter(Boolean)
      .join(" ");
  const lines = tools.flatMap((tool) => [tool.name, ...toolFlags(tool).map(line(tool))]);
  await expect(`${lines.sort().join("\n")}\n`).toMatchFileSnapshot("../fixtures/flags.txt");
});

it("each tool is listed once under its own name, and has no two flags of one name", () => {
  expect(tools.map(({ name }) => name)).toEqual([...new Set(TOOL_NAMES)]);
  const repeats = tools.flatMap((tool) =>
    [...toolFlags(tool).map(([key]) => flagName(key)), "--output", "--quiet", "--help"]
      .filter((flag, i, flags) => flags.indexOf(flag) < i)
      .map((flag) => `${tool.name} ${flag}`),
  );
  expect(repeats).toEqual([]);
});

it("the reference pages are current (npm run reference rewrites them)", async () => {
  const folder = join(ROOT, "docs/tools");
  const written = readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]);
  expect(Object.fromEntries(written)).toEqual(await referencePages());
});

it("fixtures/tools.json is current (npm run reference rewrites it)", async () => {
  const written = readFileSync(join(ROOT, "fixtures/tools.json"), "utf8");
  expect(written).toBe(await toolsJson());
});

it("fixtures/tools.json has every flag of every tool, with its type", () => {
  const { shared, tools: described } = JSON.parse(readFileSync(join(ROOT, "fixtures/tools.json"), "utf8"));
  const found = described.flatMap(({ name, sections }) =>
    sections
      .flatMap((section) => (typeof section === "string" ? shared[section] : section).options)
      .map(({ flag, type }) => `${name} ${flag} ${type}`),
  );
  const declared = tools.flatMap((tool) =>
    toolFlags(tool).map(([key, { schema }]) => `${tool.name} ${flagName(key)} ${schema.type}`),
  );
  expect(found.sort()).toEqual(declared.sort());
});
