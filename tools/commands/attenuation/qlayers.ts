import { interfacesFigure } from "../../../src/figures/methods/attenuation.js";
import { regressTraces } from "../../../src/methods/attenuation/interfaces/stages.js";
import { interfacesTable, readPsi } from "../../../src/methods/attenuation/interfaces/tables.js";
import { outputFile } from "../../declaration/files.js";
import { defineTool } from "../../declaration/tool.js";
import { picture } from "../../kinds/picture.js";
import { table } from "../../kinds/table.js";
import { layerOptions } from "../../options/attenuation.js";

export const qlayers = defineTool({
  name: "qlayers",
  summary:
    "Regress each trace's loss Ψ on time, and give the breaks in slope as Q interfaces: stage 4 of qinterfaces.",
  details: "It reads the table of qpsi, and writes that of qinterfaces.",
  input: table(),
  output: table(),
  options: {
    ...layerOptions,
    plot: outputFile(picture(), "also draw one trace's regression and all the interfaces"),
  },
  example: "seisq qpicks near.sgy | seisq qpsi --with near.sgy | seisq qlayers --reference-frequency 25",
  async run(psi, { plot, ...settings }, context) {
    const layered = regressTraces(readPsi(psi), settings, psi.name, context);
    await plot?.(interfacesFigure(layered));
    return interfacesTable(layered, settings.interfaces);
  },
});
