import { statSync } from "node:fs";
import { tmpdir } from "node:os";
import { spillFile } from "../../formats/spill.js";
import { DataError } from "../../src/messages/errors.js";
import { group, text } from "../declaration/options.js";

/** --scratch, as a place to put batches aside. */
export const scratchOption = group(
  {
    scratch: text("folder for traces that do not fit in memory; by default the system's temporary folder", {
      optional: true,
      placeholder: "FOLDER",
    }),
  },
  ({ scratch }, context) => {
    if (scratch !== undefined && !statSync(scratch, { throwIfNoEntry: false })?.isDirectory()) {
      throw new DataError(`${scratch}: there is no such folder for --scratch. Make it first.`);
    }
    const { spill, close } = spillFile(scratch ?? tmpdir());
    context.onEnd(close);
    return spill;
  },
);
