import { reflectionFigure, vspFigure } from "../../../src/figures/methods/attenuation.js";
import { UsageError } from "../../../src/messages/errors.js";
import { intervalTable } from "../../../src/methods/attenuation/interval-table.js";
import { estimateFromReflections } from "../../../src/methods/attenuation/reflection-q.js";
import { LOSS_METHODS } from "../../../src/methods/attenuation/spectral-loss.js";
import { estimateFromVsp } from "../../../src/methods/attenuation/vsp.js";
import { rising } from "../../declaration/conflicts.js";
import { outputFile } from "../../declaration/files.js";
import { parseNumbers } from "../../declaration/numbers.js";
import { choice, integer, numbers, parsed, seconds } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { picture } from "../../kinds/picture.js";
import { table } from "../../kinds/table.js";
import { traces } from "../../kinds/traces.js";

export const qestimate = defineTool({
  name: "qestimate",
  summary: "Estimate interval Q from a VSP or from reflections, by spectral ratio or frequency shift.",
  details:
    "With --layers the data are a VSP, with depths in gelev, and the table is top,bottom,q,error. It may hold several " +
    "shots, three components or DAS channels, from any offset or from below; mains hum is removed. With --times they are " +
    "reflections, and the table is time,end,q,error, which qfilter reads. The error is one standard deviation.  " +
    "The status is ok only where 1/Q is more than twice its error.",
  input: traces(),
  output: table(),
  options: {
    layers: parsed(
      "for a VSP: the depth of each layer's top, in metres, or auto for the intervals that the data resolve",
      { placeholder: "Z0,Z1,...", type: "number", unit: "m", length: { min: 1 }, keywords: ["auto"] },
      (given, flag): readonly number[] | "auto" =>
        given.trim().toLowerCase() === "auto" ? "auto" : parseNumbers(given, flag),
      { optional: true },
    ),
    times: numbers("for reflections: the centre of each window, in seconds", {
      optional: true,
      placeholder: "T0,T1,...",
      unit: "s",
    }),
    method: choice(
      "spectral ratio, centroid-frequency shift (iterated), or peak-frequency shift",
      LOSS_METHODS,
      { default: "ratio" },
    ),
    band: numbers("the frequencies to use, in hertz", {
      inferred: "where both spectra are strong",
      unit: "Hz",
      min: 0,
      placeholder: "LO,HI",
    }),
    window: seconds("length of each window", {
      inferred: "from the dominant period, the events and --times",
      above: 0,
    }),
    section: outputFile(
      traces(),
      "with --times, also write Q for every trace and sample, which qfilter reads",
    ),
    neighbours: integer("each trace of --section uses this many traces on each side", {
      default: 40,
      min: 1,
    }),
    plot: outputFile(picture(), "also draw the spectra, the fit and the intervals"),
  },
  example:
    "seisq qestimate vsp.sgy --layers 0,425,725 --plot vsp-q.png\nseisq qestimate near.sgy --times 0.29,0.41,0.64,0.87",
  async run(input, { layers, times, section, neighbours, plot, ...settings }, context) {
    if (!layers === !times)
      throw new UsageError("give either --layers Z0,Z1,... for a VSP, or --times T0,T1,... for reflections.");
    if (layers !== "auto") rising(layers, "--layers");
    rising(times, "--times");
    rising(settings.band, "--band");
    if (layers) {
      if (section) throw new UsageError("--section is for reflections, with --times.");
      const estimate = await estimateFromVsp(input, { ...settings, layers }, context);
      await plot?.(vspFigure(estimate));
      return intervalTable(estimate.intervals, "depth", context);
    }
    if (!times || times.length < 2)
      throw new UsageError("--times needs two or more windows, since Q is measured between them.");
    const estimate = await estimateFromReflections(
      input,
      { ...settings, times, neighbours: section && neighbours },
      context,
    );
    if (estimate.section) await section?.(estimate.section);
    await plot?.(reflectionFigure(estimate));
    return intervalTable(estimate.intervals, "time", context);
  },
});
