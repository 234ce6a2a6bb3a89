import { editDistance } from "../../src/messages/words.js";

/** The name nearest to what was typed, if any is near. */
export function likelyName(typed: string, names: readonly string[]): string | undefined {
  const word = typed.toLowerCase().slice(0, 40);
  const isPrefix = (name: string): boolean =>
    word.length > 2 && (name.startsWith(word) || word.startsWith(name));
  const costs = names.map((name) =>
    Math.min(editDistance(word, name.toLowerCase()), isPrefix(name) ? 1.5 : Infinity),
  );
  const least = Math.min(...costs);
  return least <= Math.max(word.length > 3 ? 1.5 : 1, word.length / 3)
    ? names[costs.indexOf(least)]
    : undefined;
}

/** Madagascar's programs begin with sf, and Seismic Unix's with su. */
export const likelyTool = (typed: string, names: readonly string[]): string | undefined =>
  likelyName(typed, names) ?? likelyName(typed.replace(/^s[fu]/, ""), names);
