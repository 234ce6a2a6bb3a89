import { UsageError } from "../../src/data/errors.js";
import { parsed, parseNumbers, type Range } from "../shell/options.js";
import type { Flag } from "../shell/tool.js";

/** An optional pair of numbers, the lower first. */
export function interval(description: string, placeholder: string, range: Range): Flag<readonly number[] | undefined> {
  const parse = (text: string, flag: string): readonly number[] => {
    const ends = parseNumbers(text, flag, range);
    if (ends.length === 2 && ends[0] < ends[1]) return ends;
    throw new UsageError(`${flag} takes two numbers, ${placeholder}, the lower first; not "${text}".`);
  };
  return parsed(description, placeholder, parse, { optional: true });
}
