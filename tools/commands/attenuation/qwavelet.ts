import { directArrivals } from "../../../src/methods/attenuation/interfaces/stages.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";
import { windowOption } from "../../options/attenuation.js";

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
