import { slideTraces } from "../../../src/processing/pairs/convolution.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";
import { pairingOption, partnerOption } from "../../options/pairing.js";

export const correlate = defineTool({
  name: "correlate",
  summary: "Cross-correlate traces with a wavelet, a vibroseis sweep or other traces.",
  details:
    "c(lag) = Σ input(t + lag) · with(t), at every lag and not multiplied by dt. The time axis is the lag, so a later input peaks at a " +
    "positive time.",
  input: traces(),
  output: traces(),
  options: { with: partnerOption, pair: pairingOption },
  example: "seisq correlate shots.sgy --with wavelet.sgy | seisq window --tmin 0 -o correlated.sgy",
  run: (input, options, context) => slideTraces("correlate", input, options.with, options.pair, context),
});
