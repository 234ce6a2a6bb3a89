import { withProvenance } from "../../../src/inversion/result.js";
import { UsageError } from "../../../src/messages/errors.js";
import { invertWaveforms } from "../../../src/methods/fwi/invert.js";
import { invertBySchedule } from "../../../src/methods/fwi/schedule/invert.js";
import { outputFile } from "../../declaration/files.js";
import { under } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { earthFile } from "../../kinds/earth.js";
import { table } from "../../kinds/table.js";
import { traces } from "../../kinds/traces.js";
import { inversionOptions } from "../../options/fwi.js";
import { scheduleOptions } from "../../options/schedule.js";

export const invert = defineTool({
  name: "invert",
  summary: "Full-waveform inversion (FWI) of shots for Q, its anisotropy and the velocities.",
  details:
    "For field data give --schedule auto: it inverts velocity, density and Q together, needs no wavelet, and chooses its bands, penalties " +
    "and iterations from traces that it holds out. Add --point-source for real sources, and --deviation to learn where Q is resolved. " +
    "Without a schedule the other fields must be known, since every error that is not modelled turns into false Q. The result is the " +
    "starting earth with the unknowns replaced, and two additions: coverage, from 0 to 1, says how much of the compared energy passed " +
    "each node; history/misfit is about the fraction of the data's energy left unexplained. With a 3D earth the inversion is 3D.",
  input: traces(),
  output: earthFile({ allow3d: true }),
  options: {
    scheduled: scheduleOptions(),
    inversion: inversionOptions(),
    ...under("Other results", {
      residuals: outputFile(
        traces(),
        "write the predicted minus the observed data, filtered and weighted as they were compared",
      ),
      estimatedWavelets: outputFile(traces(), "write the wavelet that fits each shot best"),
      estimatedGains: outputFile(table(), "write the gains that --receiver-gains found"),
    }),
  },
  example:
    "seisq invert shots.sgy --earth start.h5 --for qp,qs --ricker 30 --reference-frequency 30 --source-angle 45 --iterations 5 -o q.h5",
  async run(input, options, context) {
    const { scheduled, inversion } = options;
    const { problem, context: fwiContext } = await (scheduled
      ? inversion.bySchedule(input, scheduled.choice)
      : inversion.byFlags(input));
    if (options.estimatedGains && !problem.stations)
      throw new UsageError("--estimated-gains goes with --receiver-gains.");
    const result = await ("plan" in problem
      ? invertWaveforms(problem, fwiContext)
      : invertBySchedule(problem, fwiContext));
    const { earth, residuals, wavelets, gains } = result;
    if (result.schedule) await scheduled?.save?.(result.schedule);
    await options.residuals?.(residuals);
    await options.estimatedWavelets?.(wavelets);
    if (gains) await options.estimatedGains?.(gains);
    return withProvenance(earth, context, [input.name, problem.start.name]);
  },
});
