/** fixtures/tools.json: the tools' declarations as data, from which bindings can be generated. docs/library.md describes it. */
import { CATALOGUE } from "../tools/catalogue.js";
import { flagName } from "../tools/declaration/flags.js";
import type { Kind } from "../tools/declaration/schema.js";
import type { Tool } from "../tools/declaration/tool.js";
import { optionSections, type Section } from "../tools/shell/help.js";

const kindsOf = (kind: Kind | undefined): string[] => [kind ?? []].flat();

const describeOption = ([key, flag]: Section["flags"][number]): object => ({
  flag: flagName(key),
  ...flag.schema,
  file: flag.schema?.file && { ...flag.schema.file, kind: kindsOf(flag.schema.file.kind) },
  required: flag.required || undefined,
  repeatable: flag.repeatable,
  placeholder: flag.placeholder,
  description: flag.description,
});

function sectionsOf(tool: Tool): { heading: string; options: object[] }[] {
  const { own, input, output } = optionSections(tool);
  return [...own, { heading: "Input", flags: input }, { heading: "Output", flags: output }]
    .filter(({ flags }) => flags.length > 0)
    .map(({ heading, flags }) => ({ heading, options: flags.map(describeOption) }));
}

/** JSON with one line for each option, so that a change to an option is a change to one line. */
function layOut(value: unknown, indent = ""): string {
  const compact = JSON.stringify(value);
  if (typeof value !== "object" || value === null || "flag" in value || !compact.includes("{", 1))
    return compact;
  const inner = `${indent} `;
  const lines = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .map(([key, member]) => `${inner}${Array.isArray(value) ? "" : `"${key}": `}${layOut(member, inner)}`);
  return `${compact[0]}\n${lines.join(",\n")}\n${indent}${compact.at(-1)}`;
}

export async function toolsJson(): Promise<string> {
  const entries = Object.entries(CATALOGUE).flatMap(([category, tools]) =>
    Object.values(tools).map(async (load) => ({ category, tool: await load() })),
  );
  const loaded = await Promise.all(entries);
  const uses = loaded.flatMap(({ tool }) =>
    sectionsOf(tool).map((section) => ({
      name: `${tool.name}: ${section.heading}`,
      text: JSON.stringify(section),
    })),
  );
  // A section that several tools have is written once, and named after the first of them.
  const shared: Record<string, object> = {};
  const nameIfShared = (section: object): object | string => {
    const written = JSON.stringify(section);
    const [first, second] = uses.filter(({ text }) => text === written);
    if (!second) return section;
    shared[first.name] = section;
    return first.name;
  };
  const tools = loaded.map(({ category, tool }) => {
    const { name, summary, details, example, input, output } = tool;
    const { noun, many, optional, operands } = input ?? {};
    return {
      name,
      category,
      summary,
      details,
      example,
      input: input && { kind: kindsOf(input.kind), noun, many: many || undefined, optional, operands },
      output: { kind: kindsOf(output.kind), noun: output.noun },
      sections: sectionsOf(tool).map(nameIfShared),
    };
  });
  return `${layOut({ shared, tools })}\n`;
}
