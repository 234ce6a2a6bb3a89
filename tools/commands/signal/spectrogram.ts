import { spectrogramFigure } from "../../../src/figures/methods/spectrogram.js";
import { meanSpectrogram, spectrogramTable } from "../../../src/processing/spectrogram.js";
import { outputFile } from "../../declaration/files.js";
import { seconds } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { picture } from "../../kinds/picture.js";
import { table } from "../../kinds/table.js";
import { traces } from "../../kinds/traces.js";

export const spectrogram = defineTool({
  name: "spectrogram",
  summary: "Give the time-frequency spectrum, to see the high frequencies being lost.",
  details:
    "It is the short-time Fourier transform, in Hann windows a quarter of their length apart. The table has time, frequency, " +
    "amplitude (as in seisq spectrum, the root mean square over the sound traces) and decibels (below the peak at that time).",
  input: traces(),
  output: table(),
  options: {
    window: seconds("length of each window", { inferred: "8 dominant periods", above: 0 }),
    plot: outputFile(picture(), "also draw it, with the centroid frequency"),
  },
  example: "seisq spectrogram near.sgy --plot spectrogram.png -o spectrogram.csv",
  async run(input, { window, plot }, context) {
    const mean = await meanSpectrogram(input, window, context);
    await plot?.(spectrogramFigure(mean));
    return spectrogramTable(mean);
  },
});
