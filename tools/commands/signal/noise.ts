import { addNoise } from "../../../src/processing/noise.js";
import { exactlyOne, onlyWith, rising } from "../../declaration/conflicts.js";
import { choice, decibels, integer, number, numbers } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";

const SIGNAL_PER = "shot";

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
    per: choice("whether --snr measures the signal over each shot or each trace", ["shot", "trace"], {
      assumed: SIGNAL_PER,
    }),
    rms: number("root mean square of the noise, in place of --snr", { optional: true, min: 0 }),
    band: numbers("corners of the noise's band, in hertz", {
      inferred: "white noise",
      unit: "Hz",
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
      {
        level: snr === undefined ? { rms: rms ?? 0 } : { decibels: snr, per: per ?? SIGNAL_PER },
        band,
        seed,
      },
      context,
    );
  },
});
