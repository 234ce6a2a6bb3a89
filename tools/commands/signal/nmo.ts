import type { Dataset } from "../../../src/data/dataset.js";
import { scaledDefault } from "../../../src/data/times.js";
import { type Traces } from "../../../src/data/traces/traces.js";
import { DataError, UsageError } from "../../../src/messages/errors.js";
import { type Reporter } from "../../../src/messages/reporter.js";
import {
  correctMoveout,
  SLOWEST_VELOCITY,
  velocitiesInSection,
  velocitiesInTable,
  type VelocityFunction,
} from "../../../src/processing/moveout.js";
import { rising } from "../../declaration/conflicts.js";
import { valueOrFile } from "../../declaration/files.js";
import { looksNumeric, parseNumbers } from "../../declaration/numbers.js";
import { group, number, numbers, parsed, toggle } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { anyData } from "../../kinds/any.js";
import { traces } from "../../kinds/traces.js";
import { recordSeconds } from "../../options/record-defaults.js";

const TAPER = 0.02;

const velocity = valueOrFile(
  parsed(
    "stacking velocity in m/s: one number; a list, with --times; a table time,velocity with an optional cdp; or a section",
    { placeholder: "M/S", type: "number", unit: "m/s", min: SLOWEST_VELOCITY, length: { min: 1 } },
    (text, flag) => parseNumbers(text, `${flag}, in m/s,`, { min: SLOWEST_VELOCITY }),
  ),
  (text) => text.split(/[,:]/).every(looksNumeric),
  { ...anyData(), kind: ["table", "traces"] },
);

async function velocityFunctions(
  velocities: number[] | Dataset,
  times: readonly number[] | undefined,
  input: Traces,
  reporter: Reporter,
): Promise<VelocityFunction[]> {
  if (Array.isArray(velocities)) {
    if (velocities.length !== (times?.length ?? 1))
      throw new UsageError("give as many --times as there are values of --velocity.");
    rising(times, "--times");
    return [{ cdp: 0, times: times ?? [0], velocities }];
  }
  if (times) throw new UsageError("--times goes with a list of velocities; a file has its own.");
  if (velocities.kind === "earth")
    throw new DataError(
      `${velocities.name}: stacking velocities are needed here, in time, and this is an earth model.`,
    );
  return velocities.kind === "table"
    ? velocitiesInTable(velocities, input, reporter)
    : velocitiesInSection(velocities);
}

export const nmo = defineTool({
  name: "nmo",
  summary: "Correct for normal moveout (NMO), or put it back.",
  details:
    "The sample at the square root of t0² + (offset/v(t0))² moves to t0, by sinc interpolation. Velocity is linear in time, and " +
    "1/v² is linear in cdp.",
  input: traces(),
  output: traces(),
  options: {
    functions: group(
      {
        velocity,
        times: numbers("zero-offset times of the listed velocities, in seconds", {
          optional: true,
          unit: "s",
        }),
      },
      (given, context) => (input: Traces) => velocityFunctions(given.velocity, given.times, input, context),
    ),
    stretch: number(
      "stretch mute: zero down to the last sample that is stretched by more than this percentage",
      { default: 50, above: 0, unit: "%" },
    ),
    taper: recordSeconds("length of the ramp below that mute", TAPER, { min: 0 }),
    inverse: toggle("inverse NMO: put the moveout back"),
  },
  example: "seisq nmo shots.sgy --times 0,0.3 --velocity 3500,4000 -o flat.sgy",
  async run(input, { functions, taper = scaledDefault(TAPER, input.time), ...settings }, context) {
    return correctMoveout(input, await functions(input), { ...settings, taper }, context);
  },
});
