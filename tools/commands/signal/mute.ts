import { scaledDefault } from "../../../src/data/times.js";
import { UsageError } from "../../../src/messages/errors.js";
import { SLOWEST_VELOCITY } from "../../../src/processing/velocity/functions.js";
import { muteByOffset, muteByPicks, muteCorners } from "../../../src/processing/mute.js";
import { interpolateLinearly } from "../../../src/signal/interpolation.js";
import { muteTime } from "../../../src/signal/mute.js";
import { atLeastOne, atMostOne, onlyWith, rising } from "../../declaration/conflicts.js";
import { inputFile } from "../../declaration/files.js";
import { metresPerSecond, numbers, seconds, toggle } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { table } from "../../kinds/table.js";
import { traces } from "../../kinds/traces.js";
import { recordSeconds } from "../../options/record-defaults.js";

const T0 = 0;
const BEFORE = 0;
const TAPER = 0.02;

export const mute = defineTool({
  name: "mute",
  summary: "Zero the samples above a line or hyperbola, or outside a window around picks.",
  details:
    "Samples above t0 + abs(offset)/velocity become zero, and those from --taper below that line on are untouched; the ramp is " +
    "sine-squared. Offsets are in metres, from the coordinates where there are any. A table of picks has time, and shot and " +
    "channel (fldr and tracf) or trace.",
  input: traces(),
  output: traces(),
  options: {
    t0: seconds("time of the line at zero offset", { assumed: T0 }),
    velocity: metresPerSecond("apparent velocity of the line; without it the line is flat", {
      optional: true,
      above: 0,
    }),
    taper: recordSeconds("length of the ramp beside the line", TAPER, { min: 0 }),
    hyperbola: toggle("mute along the square root of t0² + (offset/velocity)²"),
    inner: toggle("zero the other side: what is below the line, or inside the window"),
    offsets: numbers("absolute offsets, in metres, of the corners of a piecewise-linear mute", {
      optional: true,
      min: 0,
      unit: "m",
    }),
    times: numbers("times of those corners, in seconds", { optional: true, unit: "s" }),
    corners: inputFile(table(), "those corners as a table of offset and time, as seisq view saves", {
      optional: true,
    }),
    picks: inputFile(table(), "table of picks, as seisq pick writes", { optional: true }),
    before: seconds("time to keep before each pick", { assumed: BEFORE }),
    after: seconds("time to keep after each pick", { inferred: "to the end of the trace" }),
  },
  example: "seisq mute shots.sgy --t0 0.02 --velocity 4000 -o muted.sgy",
  run(input, { t0, velocity, hyperbola, inner, corners, picks, before, after, ...given }, context) {
    const taper = given.taper ?? scaledDefault(TAPER, input.time);
    onlyWith({ before, after }, { picks });
    onlyWith({ hyperbola }, { velocity });
    const shapes = { offsets: given.offsets, corners, picks };
    atLeastOne({ velocity, t0, offsets: given.offsets ?? corners, picks });
    [
      { velocity, ...shapes },
      { t0, ...shapes },
      { times: given.times, corners },
    ].forEach(atMostOne);
    const { offsets, times } = corners ? muteCorners(corners, input, context) : given;
    if (offsets?.length !== times?.length) throw new UsageError("give as many --times as --offsets.");
    rising(offsets, "--offsets");
    if ((after ?? Infinity) + (before ?? BEFORE) < 0)
      throw new UsageError(
        "the window ends before it begins. --before and --after count away from the pick.",
      );
    if (picks) return muteByPicks(input, picks, { before: before ?? BEFORE, after, taper, inner }, context);
    if (velocity && velocity < SLOWEST_VELOCITY)
      context.warn(`--velocity is in m/s, and ${velocity} looks like km/s.`);
    const curve = { t0: t0 ?? T0, velocity: velocity ?? Infinity, hyperbolic: hyperbola };
    const timeAt = (offset: number): number =>
      offsets && times ? interpolateLinearly(offsets, times, Math.abs(offset)) : muteTime(curve, offset);
    return muteByOffset(input, timeAt, { inner, taper, sloping: Boolean(velocity ?? offsets) }, context);
  },
});
