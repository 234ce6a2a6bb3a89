import { checkDestination } from "../../formats/output.js";
import { UsageError } from "../../src/messages/errors.js";
import type { Output } from "../declaration/tool.js";
import { plainText } from "./text.js";

/** A self-contained HTML page. It is text, but megabytes of it, so it is never written to a terminal. */
export function webPage(): Output<string> {
  return {
    ...plainText("an HTML page"),
    kind: "page",
    check(path) {
      if (path === undefined && process.stdout.isTTY)
        throw new UsageError("the result is a web page. Add -o FILE.html, and open that in a browser.");
      if (path !== undefined && /\.(?!html?$)\w+$/i.test(path))
        throw new UsageError(`${path}: the result is a web page. End its name in .html.`);
      checkDestination(path, { binary: false });
    },
  };
}
