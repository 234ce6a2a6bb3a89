import { checkDestination, writeWhole } from "../../formats/output.js";
import { group } from "../declaration/options.js";
import type { Output } from "../declaration/tool.js";

/** Text that is written as it is, such as JSON or HTML. `noun` is for the help. */
export function plainText(noun = "text"): Output<string> {
  return {
    noun,
    kind: "text",
    writer: group({}, () => (text, path) => writeWhole(path, text)),
    check: (path) => checkDestination(path, { binary: false }),
  };
}
