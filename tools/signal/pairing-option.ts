import { PAIRINGS } from "../../src/processing/pairing.js";
import { choice } from "../shell/options.js";

export const pairingOption = choice(
  "overrules how traces are paired: in order by trace, in order by shot and component, or by the headers fldr and trid",
  PAIRINGS,
  { optional: true },
);
