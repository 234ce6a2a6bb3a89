import { checkerboardFigure } from "../../../src/figures/checkerboard.js";
import { withProvenance } from "../../../src/inversion/result.js";
import { checkerboardTest } from "../../../src/methods/fwi/checkerboard.js";
import { group, integer, metres, number, outputFile } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { earthFile } from "../../kinds/earth.js";
import { picture } from "../../kinds/picture.js";
import { traces } from "../../kinds/traces.js";
import { inversionOptions } from "../../options/fwi.js";

export const checkerboard = defineTool({
  name: "checkerboard",
  summary: "Show what a survey can resolve: invert a checkerboard with its geometry and your settings.",
  details:
    "Give it the command that you give seisq invert. It keeps the data's live traces and sampling, and replaces the samples by those " +
    "of the earth with a checkerboard on each unknown. The result has, for each, true_FIELD and recovery_FIELD: 1 where the squares came " +
    "back, 0 where nothing useful did. The wavelet and the other fields are exact here, so real data resolve no more than this.",
  input: traces(),
  output: earthFile(),
  options: {
    checkers: group(
      {
        size: metres("the side of a square; by default 1.5 wavelengths", { optional: true, above: 0 }),
        contrast: number("the largest relative change; by default 0.5 of a loss and 0.03 of a velocity", {
          optional: true,
          above: 0,
          max: 0.95,
        }),
        noiseShare: number("white noise, as a share of each shot's root mean square", { default: 0, min: 0 }),
        seed: integer("for the noise", { default: 1, min: 0 }),
      },
      ({ noiseShare, ...checkers }) => ({ ...checkers, noise: noiseShare }),
    ),
    plot: outputFile(picture(), "draw the checkerboard beside what came back"),
    inversion: inversionOptions(),
  },
  example:
    "seisq checkerboard shots.sgy --earth start.h5 --for qs --ricker 30 --source-angle 45 --iterations 5 \\\n" +
    "  --plot checkerboard.png -o checkerboard.h5",
  async run(input, { checkers, ...options }, context) {
    const { problem, context: fwiContext } = await options.inversion(input, checkers);
    const { earth, recoveries } = await checkerboardTest(problem, checkers, fwiContext);
    await options.plot?.(checkerboardFigure(earth.grid, recoveries));
    return withProvenance(earth, context, [input.name, problem.start.name]);
  },
});
