import { formatOfName } from "../../formats/destination.js";
import { checkDestination, writeWhole } from "../../formats/output.js";
import { UsageError } from "../../src/messages/errors.js";
import { group } from "../declaration/options.js";
import type { Output } from "../declaration/tool.js";

/** Text that is written as it is, such as JSON or HTML. `noun` is for the help. */
export function plainText(noun = "text"): Output<string> {
  return {
    noun,
    kind: "text",
    writer: group({}, () => (text, path) => writeWhole(path, text)),
    check(path) {
      const format = formatOfName(path);
      if (format && format !== "csv")
        throw new UsageError(
          `${path}: the result is text, and this name is that of a binary file (${format}). End it in .txt or .json.`,
        );
      checkDestination(path, { binary: false });
    },
  };
}
