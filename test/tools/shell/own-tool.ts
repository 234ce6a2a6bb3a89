/** A user's tool whose flag, input and output are written by hand, with no `schema` or `kind`. */
import { defineTool, option, type Dataset } from "../../../index.js";

export const ownTool = defineTool({
  name: "own",
  summary: "Repeat a name.",
  input: {
    noun: "a name",
    reader: { members: {}, combine: () => async (paths: readonly string[]) => paths.join() },
    adopt: (value: Dataset) => value.name,
  },
  output: {
    noun: "text",
    writer: { members: {}, combine: () => async (text: string) => void process.stdout.write(text) },
  },
  options: {
    times: option.integer("how often", { default: 2, min: 1 }),
    mark: {
      description: "what follows",
      placeholder: "MARK",
      required: false,
      shownDefault: "!",
      choices: ["!", "?"],
      read: (given: unknown) => String(given ?? "!"),
    },
  },
  example: "own a",
  run: (name, { times, mark }) => name.repeat(times) + mark.trim(),
});
