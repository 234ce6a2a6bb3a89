import type { Table } from "../../../src/data/table.js";
import { canonicalKey } from "../../../src/data/traces/header-keys.js";
import { angleSection } from "../../../src/methods/avo/offset-angles.js";
import { looksNumeric, parsed, parseNumber, readFile, toggle } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { table } from "../../kinds/table.js";
import { traces } from "../../kinds/traces.js";
import { gatherKeyOption, wholeAngles } from "../../options/angle-gathers.js";

export const angles = defineTool({
  name: "angles",
  summary: "Turn offset gathers into angle gathers, given a velocity.",
  details:
    "The earth is taken as flat layers, and the gathers as corrected for moveout unless --nmo is given. Each output sample is a line " +
    "in sin²θ through the traces near its angle. Where no offset gives an angle the samples are zero, which avo-invert reads as a " +
    "mute. The angle goes in the offset header.",
  input: traces(),
  output: traces(),
  options: {
    angles: wholeAngles(),
    velocity: parsed<number | Table>(
      "in m/s: a number, a table of time and vrms, or a log in time",
      "M/S|FILE",
      (given, flag, context) =>
        looksNumeric(given) ? parseNumber(given, flag, { min: 100 }) : readFile(table(), given, context),
    ),
    nmo: toggle("correct the hyperbolic moveout first"),
    key: gatherKeyOption,
  },
  example:
    "seisq window shots.sgy --key trid --min 12 --max 12 | seisq angles --key fldr --velocity 4000 --angles 0:10:30 " +
    "--nmo -o by-angle.sgy",
  run: (input, options, context) =>
    angleSection(input, { ...options, key: canonicalKey(options.key) }, context),
});
