/** A tool's options as a flat list of flags. */
import type { Flag, OptionSet, Tool } from "./tool.js";

export type GivenOptions = Readonly<Record<string, unknown>>;

export const flagName = (key: string): string =>
  `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** Every flag of a set by its key, including those inside groups. */
export function flagsOf(options: OptionSet): [string, Flag<unknown>][] {
  return Object.entries(options).flatMap(([key, option]) =>
    "members" in option ? flagsOf(option.members) : [[key, option]],
  );
}

/** A tool's own flags, then its reader's, then its writer's. */
export const toolFlags = (tool: Tool): [string, Flag<unknown>][] => [
  ...flagsOf(tool.options),
  ...flagsOf(tool.input ? { reader: tool.input.reader } : {}),
  ...flagsOf({ writer: tool.output.writer }),
];
