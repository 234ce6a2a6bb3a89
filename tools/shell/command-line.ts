import { DataError, UsageError } from "../../src/data/errors.js";
import { CATALOGUE, loadTool } from "../catalogue.js";
import { helpFor, parseArguments } from "./arguments.js";
import { say, withContext } from "./context.js";
import { invoke } from "./invoke.js";

const quote = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

async function overview(): Promise<string> {
  const lines = ["Usage: seisq TOOL [INPUT] [options] [-o OUTPUT]"];
  for (const [heading, tools] of Object.entries(CATALOGUE)) {
    lines.push("", `${heading}:`);
    for (const [name, load] of Object.entries(tools)) lines.push(`  ${name.padEnd(14)}${(await load()).summary}`);
  }
  return `${lines.join("\n")}\n\nseisq TOOL --help describes one tool.\n`;
}

async function dispatch([name, ...words]: readonly string[]): Promise<void> {
  if (name === undefined || name === "--help" || name === "-h") return void process.stdout.write(await overview());
  const tool = await loadTool(name);
  if (words.includes("--help") || words.includes("-h")) return void process.stdout.write(helpFor(tool));
  const { paths, given, output, quiet } = parseArguments(tool, words);
  const command = ["seisq", name, ...words].map(quote).join(" ");
  await withContext({ speaker: `seisq ${name}`, command, outputPath: output, quiet }, (context) => invoke(tool, paths, given, context));
}

/** Runs one command and gives its exit status. */
export async function runCommandLine(words: readonly string[]): Promise<number> {
  try {
    await dispatch(words);
    return 0;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EPIPE") return 0;
    if (process.env.SEISQ_DEBUG) console.error(error);
    const expected = error instanceof DataError || error instanceof UsageError;
    const message = error instanceof Error ? error.message : String(error);
    say(`seisq ${words[0]}`, expected ? message : `unexpected failure: ${message}. Set SEISQ_DEBUG=1 to see where.`);
    return error instanceof UsageError ? 2 : 1;
  }
}
