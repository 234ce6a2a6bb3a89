import { axisValues } from "../../../src/data/axis.js";
import { pairedPoints } from "../../../src/earth/lines.js";
import { historyOf, profileOf } from "../../../src/earth/measure.js";
import { UsageError } from "../../../src/messages/errors.js";
import { numbers, toggle } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { earthFile } from "../../kinds/earth.js";
import { table } from "../../kinds/table.js";
import { quantitiesOrDeviations, QUANTITIES_HELP } from "../../options/earth-changes.js";

export const profile = defineTool({
  name: "profile",
  summary: "Tabulate an earth model along a line or at points, or an inversion's history.",
  details: `--x alone goes down the grid, --z alone goes across it, and both give points. Values are interpolated linearly. ${QUANTITIES_HELP}`,
  input: earthFile(),
  output: table(),
  options: {
    x: numbers("positions along x, in metres", { optional: true, unit: "m" }),
    z: numbers("depths in metres", { optional: true, unit: "m" }),
    fields: quantitiesOrDeviations(
      "the columns after x and z, such as vp,1/qp,deviation/inverse_qp",
      "every field",
    ),
    history: toggle(
      "give iteration, misfit, misfit_left (as a fraction of the start's) and the other series instead",
    ),
  },
  example: "seisq profile earth.h5 --x 250 --fields vp,1/qp,1/qs -o well.csv",
  run(input, { x, z, fields, history }) {
    if (history === Boolean(x ?? z)) throw new UsageError("give --x, --z or both; or else --history.");
    if (history) return historyOf(input);
    const [across, down] = [input.grid.x, input.grid.z].map((axis) => [...axisValues(axis)]);
    const lines =
      x && z
        ? [pairedPoints(x, z)]
        : (x?.map((each) => pairedPoints([each], down)) ?? z?.map((each) => pairedPoints(across, [each])));
    return profileOf(input, fields ?? Object.keys(input.fields), lines?.flat() ?? []);
  },
});
