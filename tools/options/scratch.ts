import { statSync } from "node:fs";
import { tmpdir } from "node:os";
import { spillFile } from "../../formats/spill.js";
import { DataError } from "../../src/messages/errors.js";
import { folder, group } from "../declaration/options.js";

export const scratchOption = folder(
  "a folder for the data that do not fit in memory",
  "the system's temporary folder",
);

/** --scratch, as a temporary file that holds batches of traces. */
export const spillOption = group({ scratch: scratchOption }, ({ scratch }, context) => {
  if (scratch !== undefined && !statSync(scratch, { throwIfNoEntry: false })?.isDirectory()) {
    throw new DataError(`${scratch}: there is no such folder for --scratch. Make it first.`);
  }
  const { spill, close } = spillFile(scratch ?? tmpdir());
  context.onEnd(close);
  return spill;
});
