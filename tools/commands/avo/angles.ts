import { canonicalKey } from "../../../src/data/traces/header-keys.js";
import { angleSection } from "../../../src/methods/avo/offset-angles.js";
import { valueOrFile } from "../../declaration/files.js";
import { looksNumeric } from "../../declaration/numbers.js";
import { metresPerSecond, toggle } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { table } from "../../kinds/table.js";
import { traces } from "../../kinds/traces.js";
import { gatherKeyOption, wholeAngles } from "../../options/angle-gathers.js";

export const angles = defineTool({
  name: "angles",
  summary: "Turn offset gathers into angle gathers, given a velocity.",
  details:
    "The earth is taken as flat layers, and the gathers as corrected for moveout unless --nmo is given. Each output sample comes from a straight " +
    "line in sin²θ fitted to the traces near its angle. Where no offset gives an angle the samples are zero, which avo-invert reads as a " +
    "mute. The angle goes in the offset header.",
  input: traces(),
  output: traces(),
  options: {
    angles: wholeAngles(),
    velocity: valueOrFile(
      metresPerSecond("the velocity in m/s: a number, a table of time and vrms, or a log in time", {
        min: 100,
      }),
      looksNumeric,
      table(),
    ),
    nmo: toggle("apply hyperbolic NMO first"),
    key: gatherKeyOption,
  },
  example:
    "seisq window shots.sgy --key trid --min 12 --max 12 | seisq angles --key fldr --velocity 4000 --angles 0:10:30 " +
    "--nmo -o by-angle.sgy",
  run: (input, options, context) =>
    angleSection(input, { ...options, key: canonicalKey(options.key) }, context),
});
