import { knownStep } from "../../../src/data/axis.js";
import { smoothTraces } from "../../../src/processing/smoothing.js";
import { atLeastOne, atMostOne } from "../../declaration/conflicts.js";
import { integer, seconds, toggle } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";

export const smooth = defineTool({
  name: "smooth",
  summary: "Smooth along and across traces with a triangle filter.",
  details:
    "It is Madagascar's sfsmooth: a radius of 1 changes nothing, and the edges are mirrors. For an earth model, use seisq earth " +
    "--smooth. In a cube, --rect2 works along each line as the file is sorted, and --rect3 across the lines.",
  input: traces(),
  output: traces(),
  options: {
    rect1: integer("radius along the trace, in samples", { optional: true, min: 1 }),
    radius: seconds("radius along the trace in seconds (or the axis's own unit), in place of --rect1", {
      optional: true,
      above: 0,
    }),
    rect2: integer("radius across traces, in traces", { optional: true, min: 1, max: 10000 }),
    rect3: integer("radius across the lines of a cube, in lines", { optional: true, min: 1, max: 1000 }),
    repeat: integer("number of passes; three are close to a Gaussian", { default: 1, min: 1, max: 100 }),
    byShot: toggle("do not smooth from one shot into the next"),
  },
  example: "seisq envelope shots.sgy | seisq smooth --radius 0.02 --rect2 3 --by-shot -o smooth.sgy",
  run(input, { rect1, radius, rect2, rect3, repeat, byShot }, context) {
    atLeastOne({ rect1, radius, rect2, rect3 });
    atMostOne({ rect3, byShot });
    atMostOne({ rect1, radius });
    const along = radius ? Math.round(radius / knownStep(input.time, input.name)) : (rect1 ?? 1);
    if (radius && along < 2)
      context.warn(`${input.name}: --radius ${radius} is under two samples, so it changes nothing.`);
    return smoothTraces(input, { along, across: rect2 ?? 1, lines: rect3, repeat, byShot }, context);
  },
});
