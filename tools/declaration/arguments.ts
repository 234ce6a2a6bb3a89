/** Turns the words after a tool's name into its inputs and options. */
import { Command, CommanderError, Option } from "commander";
import { existsSync } from "node:fs";
import { UsageError } from "../../src/messages/errors.js";
import { flagName, toolFlags, type GivenOptions } from "./flags.js";
import type { Tool } from "./tool.js";

export interface Arguments {
  readonly paths: readonly string[];
  readonly given: GivenOptions;
  readonly output?: string;
  readonly quiet: boolean;
}

function parserFor(tool: Tool): Command {
  const command = new Command()
    .helpOption(false)
    .allowExcessArguments()
    .exitOverride()
    .configureOutput({ writeErr: () => undefined });
  for (const [key, flag] of toolFlags(tool)) {
    const option = new Option(flagName(key) + (flag.placeholder ? " <value>" : ""));
    // Left alone, commander would read --no-x as x = false.
    option.negate = false;
    if (flag.repeatable) option.argParser((value, earlier: string[] = []) => [...earlier, value]);
    command.addOption(option);
  }
  return command.option("-o, --output <file>").option("--quiet");
}

/** Rewrites Madagascar's key=value as --key=value, and catches an option whose value was forgotten. */
function normalise(words: readonly string[], command: Command): string[] {
  const find = (word: string | undefined): Option | undefined =>
    command.options.find((option) => word !== undefined && (option.long === word || option.short === word));
  const result: string[] = [];
  for (let i = 0; i < words.length; i++) {
    if (words[i] === "--") return [...result, ...words.slice(i)];
    const pair = /^([a-z][\w-]*)=(.*)$/s.exec(words[i]);
    const named = pair ? find(`--${pair[1].replaceAll("_", "-")}`) : undefined;
    if (find(words[i])?.required) {
      if (i + 1 === words.length || find(words[i + 1])) throw new UsageError(`${words[i]} needs a value.`);
      result.push(words[i], words[++i]);
    } else if (pair && named && !named.required) {
      if (/^(y|yes|true|1)$/i.test(pair[2])) result.push(String(named.long));
      else if (!/^(n|no|false|0)$/i.test(pair[2]))
        throw new UsageError(`${pair[1]} is a switch: write ${pair[1]}=y or ${pair[1]}=n.`);
    } else if (pair && !named && !existsSync(words[i].replace(/:\/.*/, "")))
      result.push(`--${pair[1].replaceAll("_", "-")}`);
    else result.push(pair && named ? `${named.long}=${pair[2]}` : words[i]);
  }
  return result;
}

export function parseArguments(tool: Tool, words: readonly string[]): Arguments {
  const command = parserFor(tool);
  try {
    command.parse(normalise(words, command), { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    throw new UsageError(
      `${error.message
        .replace(/^error: /, "")
        .replace(/\n\((.*)\)$|$/, ". $1")
        .trim()} See seisq ${tool.name} --help.`,
    );
  }
  const { output, quiet, ...given } = command.opts<{ output?: string; quiet?: boolean }>();
  return { paths: command.args, given, output: output === "-" ? undefined : output, quiet: quiet === true };
}
