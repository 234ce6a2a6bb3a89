import { PAIRINGS } from "../../src/processing/pairs/pairing.js";
import { choice, inputFile } from "../declaration/options.js";
import { traces } from "../kinds/traces.js";

export const pairingOption = choice(
  "overrules how traces are paired: in order by trace, in order by shot and component, or by the headers fldr and trid",
  PAIRINGS,
  { optional: true },
);

export const partnerOption = inputFile(
  traces(),
  "one trace, one for each shot and component, or one for each trace",
);
