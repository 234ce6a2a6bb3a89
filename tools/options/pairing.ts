import { PAIRINGS } from "../../src/processing/pairs/pairing.js";
import { inputFile } from "../declaration/files.js";
import { choice } from "../declaration/options.js";
import { traces } from "../kinds/traces.js";

export const pairingOption = choice(
  "how traces are paired: in order by trace, in order by shot and component, or by the headers fldr and trid",
  PAIRINGS,
  { inferred: "from the numbers of traces and the headers" },
);

export const partnerOption = inputFile(
  traces(),
  "the other traces: one for all, one for each shot and component, or one for each trace",
);
