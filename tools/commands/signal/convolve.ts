import { slideTraces } from "../../../src/processing/pairs/convolution.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";
import { pairingOption, partnerOption } from "../../options/pairing.js";

export const convolve = defineTool({
  name: "convolve",
  summary: "Convolve traces with a wavelet or with other traces.",
  details:
    "The result is the full discrete convolution, not multiplied by dt. It starts at the sum of the two start times.",
  input: traces(),
  output: traces(),
  options: { with: partnerOption, pair: pairingOption },
  example: "seisq convolve shots.sgy --with wavelet.sgy -o convolved.sgy",
  run: (input, options, context) => slideTraces("convolve", input, options.with, options.pair, context),
});
