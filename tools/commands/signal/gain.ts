import { applyGain } from "../../../src/processing/gain.js";
import { atLeastOne, onlyWith } from "../../declaration/conflicts.js";
import { choice, number, seconds } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";

export const gain = defineTool({
  name: "gain",
  summary: "Scale amplitudes: by a power of time, by automatic gain control, or to balance traces.",
  details:
    "Gains are applied in the order listed. Gain control and balancing destroy the amplitudes from which Q is measured, so keep " +
    "them for pictures and stacks.",
  input: traces(),
  output: traces(),
  options: {
    power: number("multiply by abs(t) to this power", { optional: true }),
    exponent: number("multiply by exp(NUMBER · t)", { optional: true }),
    agc: seconds("divide by the level in a sliding window of this length", { optional: true, above: 0 }),
    agcMethod: choice(
      "that level: the root mean square, as in sugain and by default, or the mean size under a triangle, as in sfagc",
      ["rms", "mean"],
      { optional: true },
    ),
    balance: choice("scale so that this is 1", ["rms", "peak"], { optional: true }),
    per: choice("what --balance scales as one; each trace unless stated", ["trace", "shot"], {
      optional: true,
    }),
    scale: number("multiply by a constant", { optional: true }),
    clip: number("limit the size of every sample", { optional: true, above: 0 }),
  },
  example:
    "seisq gain shots.sgy --power 1 --balance rms -o gained.sgy\nseisq gain shots.sgy --agc 0.1 -o gained.sgy",
  run(input, { agcMethod, per, ...gains }) {
    onlyWith({ agcMethod }, { agc: gains.agc });
    onlyWith({ per }, { balance: gains.balance });
    atLeastOne(gains);
    return applyGain(input, { ...gains, agcMethod: agcMethod ?? "rms", per: per ?? "trace" });
  },
});
