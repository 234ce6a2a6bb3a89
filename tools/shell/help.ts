/** What --help prints. */
import { CATALOGUE } from "../catalogue.js";
import { flagName, flagsOf } from "../declaration/invoke.js";
import type { Flag, Tool } from "../declaration/tool.js";

/** An option as it is typed, and what it means. */
export type Entry = readonly [form: string, meaning: string];

const INDENT = 28;

export const flagForm = ([key, flag]: [string, Flag<unknown>]): string =>
  [flagName(key), flag.placeholder].filter(Boolean).join(" ");

function entryOf([key, flag]: [string, Flag<unknown>]): Entry {
  const remark = flag.required
    ? "required"
    : flag.shownDefault
      ? `default: ${flag.shownDefault}`
      : flag.repeatable
        ? "repeatable"
        : "";
  return [flagForm([key, flag]), flag.description + (remark && ` (${remark})`)];
}

export function optionSections(tool: Tool): Record<"own" | "input" | "output", Entry[]> {
  return {
    own: flagsOf(tool.options).map(entryOf),
    input: tool.input ? flagsOf({ reader: tool.input.reader }).map(entryOf) : [],
    output: flagsOf({ writer: tool.output.writer }).map(entryOf),
  };
}

export function usageOf(tool: Tool, program = `seisq ${tool.name}`): string {
  const operands = tool.input && (tool.input.operands ?? `[INPUT${tool.input.many ? "..." : ""}]`);
  const required = flagsOf(tool.options)
    .filter(([, flag]) => flag.required)
    .map(flagForm);
  return [program, operands, ...required, "[options] [-o OUTPUT]"].filter(Boolean).join(" ");
}

function wrapped(text: string, indent: number): string {
  const width = Math.max(40, Math.min(process.stdout.columns || 100, 120) - indent - 1);
  const lines = text
    .split("\n")
    .flatMap((line) => line.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, "g")) ?? [""]);
  return lines.join(`\n${" ".repeat(indent)}`);
}

function listed(heading: string, entries: readonly Entry[], indent = INDENT): string | false {
  const line = ([form, meaning]: Entry): string =>
    (form.length + 4 > indent ? `  ${form}\n${" ".repeat(indent)}` : `  ${form}`.padEnd(indent)) +
    wrapped(meaning, indent);
  return entries.length > 0 && [`${heading}:`, ...entries.map(line)].join("\n");
}

export function helpFor(tool: Tool, program?: string): string {
  const { own, input, output } = optionSections(tool);
  const parts = [
    `Usage: ${wrapped(usageOf(tool, program), 7)}`,
    wrapped(tool.summary, 0),
    tool.details && wrapped(tool.details, 0),
    `Example:\n${tool.example.replace(/^/gm, "  ")}`,
    listed("Options", own),
    listed(`Input (${tool.input?.noun}; by default, standard input)`, input),
    listed(`Output (${tool.output.noun})`, [
      ["-o, --output FILE", "where the result goes; by default, standard output"],
      ...output,
      ["--quiet", "show no progress"],
    ]),
  ];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}

export async function overview(): Promise<string> {
  const sections = Object.entries(CATALOGUE).map(async ([heading, tools]) => {
    const entries = Object.entries(tools).map(async ([name, load]): Promise<Entry> => [
      name,
      (await load()).summary,
    ]);
    return listed(heading, await Promise.all(entries), 18);
  });
  const parts = ["Usage: seisq TOOL [INPUT] [options] [-o OUTPUT]", ...(await Promise.all(sections))];
  return `${parts.filter(Boolean).join("\n\n")}\n\nseisq TOOL --help describes one tool, and seisq --version gives the version.\n`;
}
