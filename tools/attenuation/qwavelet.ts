import { directArrivals } from "../../src/attenuation/interface-stages.js";
import { traces } from "../kinds/traces.js";
import { defineTool } from "../shell/tool.js";
import { windowOption } from "./shared-options.js";

export const qwavelet = defineTool({
  name: "qwavelet",
  summary: "Keep only each trace's direct arrival: stage 1 of qinterfaces.",
  details: "The arrival stays at its own time, and the trace keeps its headers.",
  input: traces(),
  output: traces(),
  options: { window: windowOption },
  example: "seisq qwavelet near.sgy -o direct.sgy",
  run: directArrivals,
});
