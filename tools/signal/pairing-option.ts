import { PAIRINGS } from "../../src/processing/pairing.js";
import { traces } from "../kinds/traces.js";
import { choice, inputFile } from "../shell/options.js";

export const pairingOption = choice(
  "overrules how traces are paired: in order by trace, in order by shot and component, or by the headers fldr and trid",
  PAIRINGS,
  { optional: true },
);

export const partnerOption = inputFile(traces(), "one trace, one for each shot and component, or one for each trace");
