import { referenceTraces } from "../../../src/processing/pairs/reference.js";
import { windowSamples } from "../../../src/processing/window.js";
import { inOrder } from "../../declaration/conflicts.js";
import { metres, seconds } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";

export const reference = defineTool({
  name: "reference",
  summary: "Keep one reference trace for each shot and component.",
  details:
    "It is the first trace nearest the absolute offset, skipping dead, clipped and auxiliary traces. fldr gives the shot, and " +
    "trid the component. The result is what convolve and correlate take as --with.",
  input: traces(),
  output: traces(),
  options: {
    offset: metres("absolute offset of the trace to take"),
    tmin: seconds("first time to keep", { optional: true }),
    tmax: seconds("last time to keep", { optional: true }),
  },
  example: "seisq reference shots.sgy --offset 50 --tmax 0.2 -o reference.sgy",
  run(input, { offset, tmin, tmax }, context) {
    inOrder({ tmin, tmax });
    return windowSamples(referenceTraces(input, { offset, tmin, tmax }, context), { tmin, tmax }, context);
  },
});
