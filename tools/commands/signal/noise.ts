import { addNoise } from "../../../src/processing/noise.js";
import { exactlyOne, onlyWith, rising } from "../../declaration/conflicts.js";
import { choice, decibels, integer, number, numbers } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";

export const noise = defineTool({
  name: "noise",
  summary: "Add Gaussian noise.",
  details:
    "The signal-to-noise ratio compares root mean squares: at 20 dB the noise's is a tenth of the data's. The same seed gives " +
    "the same noise.",
  input: traces(),
  output: traces(),
  options: {
    snr: decibels("signal-to-noise ratio", { optional: true }),
    per: choice("what the signal is measured over; each shot unless stated", ["shot", "trace"], {
      optional: true,
    }),
    rms: number("root mean square of the noise, in place of --snr", { optional: true, min: 0 }),
    band: numbers("corners in Hz of the noise's band; white unless given", {
      optional: true,
      min: 0,
      placeholder: "LO,HI",
    }),
    seed: integer("seed of the random numbers", { default: 1 }),
  },
  example: "seisq noise shots.sgy --snr 10 --band 5,80 --seed 7 -o noisy.sgy",
  run(input, { snr, per, rms, band, seed }, context) {
    exactlyOne({ snr, rms });
    onlyWith({ per }, { snr });
    rising(band, "--band");
    return addNoise(
      input,
      { level: snr === undefined ? { rms: rms ?? 0 } : { decibels: snr, per: per ?? "shot" }, band, seed },
      context,
    );
  },
});
