import { measurePsi, reportFaults } from "../../../src/methods/attenuation/interfaces/stages.js";
import { psiTable, readPicks } from "../../../src/methods/attenuation/interfaces/tables.js";
import { inputFile } from "../../declaration/files.js";
import { defineTool } from "../../declaration/tool.js";
import { table } from "../../kinds/table.js";
import { traces } from "../../kinds/traces.js";
import { fitOptions, waveletOptions } from "../../options/attenuation.js";
import { warnOfHistory } from "../../options/history.js";

export const qpsi = defineTool({
  name: "qpsi",
  summary: "Fit each picked reflection's delay and accumulated loss Ψ: stage 3 of qinterfaces.",
  details:
    "It reads picks (trace,time) and writes trace,time,psi,psi_error,amplitude,direct_time,frequency,status,psi_bias,psi_bias_error. " +
    "Ψ is about t*/π, counted from the direct arrival; times are at the dominant frequency. The bias is the part of Ψ that comes of a reflection coefficient that changes with frequency. " +
    "Below the clear reflectors, those too faint to pick are sought in a stack of the neighbours.",
  input: table(),
  output: table(),
  options: { with: inputFile(traces(), "the traces that were picked"), ...waveletOptions, ...fitOptions },
  example: "seisq qpicks near.sgy | seisq qpsi --with near.sgy -o psi.csv",
  async run(picks, { with: data, ...settings }, context) {
    warnOfHistory(data, "waveforms with time", context);
    const measured = await measurePsi(data, { ...settings, ...readPicks(picks, data, context) }, context);
    reportFaults(measured, data.name, context);
    return psiTable(measured);
  },
});
