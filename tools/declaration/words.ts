/** Words as a POSIX shell reads and writes them. */
import { UsageError } from "../../src/messages/errors.js";

const MAX_FLOW_LENGTH = 100_000;
const MAX_STAGES = 200;

export const quote = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

/** Splits "a x | b 'y z'" into stages of words. Quotes, backslashes and comments work as in a shell; nothing is expanded. */
export function splitPipeline(text: string, label = "the flow"): string[][] {
  if (text.length > MAX_FLOW_LENGTH)
    throw new UsageError(`${label} is longer than ${MAX_FLOW_LENGTH} characters.`);
  const stages: string[][] = [[]];
  let word: string | undefined;
  const endWord = (): void => {
    if (word !== undefined) stages[stages.length - 1].push(word);
    word = undefined;
  };
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === "'" || character === '"') {
      const start = i;
      for (word ??= "", i++; text[i] !== character; i++) {
        if (i >= text.length)
          throw new UsageError(`the ${character} at character ${start + 1} of ${label} is not closed.`);
        word +=
          character === '"' && text[i] === "\\" && /["\\$`]/.test(text[i + 1] ?? "") ? text[++i] : text[i];
      }
    } else if (character === "\\") {
      if (text[++i] === "\r") i++;
      if (text[i] !== "\n") word = (word ?? "") + (text[i] ?? "");
    } else if (character === "#" && word === undefined) {
      while (i + 1 < text.length && text[i + 1] !== "\n") i++;
    } else if (/[\s|]/.test(character)) {
      endWord();
      if (character === "|") stages.push([]);
    } else if (/[<>;&]/.test(character)) {
      throw new UsageError(
        `no shell reads ${label}, so ${character} (character ${i + 1}) has to be quoted or left out.`,
      );
    } else word = (word ?? "") + character;
  }
  endWord();
  const empty = stages.findIndex((words) => words.length === 0);
  if (empty >= 0)
    throw new UsageError(`stage ${empty + 1} of ${label} is empty. Remove the | or fill the stage.`);
  if (stages.length > MAX_STAGES)
    throw new UsageError(`${label} has ${stages.length} stages, and the limit is ${MAX_STAGES}.`);
  return stages;
}
