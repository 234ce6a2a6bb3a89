import { pickTraces, reportFaults } from "../../../src/methods/attenuation/interfaces/stages.js";
import { picksTable } from "../../../src/methods/attenuation/interfaces/tables.js";
import { defineTool } from "../../declaration/tool.js";
import { table } from "../../kinds/table.js";
import { traces } from "../../kinds/traces.js";
import { thresholdOption, waveletOptions } from "../../options/attenuation.js";

export const qpicks = defineTool({
  name: "qpicks",
  summary: "Pick reflectors as envelope peaks above the noise: stage 2 of qinterfaces.",
  details:
    "The table is trace,time,envelope,status,shot,channel. Remove the rows of events that you do not trust before qpsi reads it.",
  input: traces(),
  output: table(),
  options: { ...waveletOptions, threshold: thresholdOption },
  example: "seisq qpicks near.sgy -o picks.csv",
  async run(input, settings, context) {
    const picked = await pickTraces(input, settings, context);
    reportFaults(picked, input.name, context);
    return picksTable(picked);
  },
});
