/** Options whose usual default suits seismic records, and gives way to another on records that it would ruin. */
import { SEISMIC_STEP } from "../../src/data/times.js";
import { seconds } from "../declaration/options.js";
import type { Range } from "../declaration/schema.js";
import type { Flag } from "../declaration/tool.js";

/** A length of time. If it is left out the tool gets undefined, and takes `scaledDefault` of `usual`. */
export const recordSeconds = (
  description: string,
  usual: number,
  range: Range,
): Flag<number | undefined> => ({
  ...seconds(
    `${description}; on radar, ultrasonic and sub-bottom records the default is ${Math.round(usual / SEISMIC_STEP)} samples`,
    { ...range, assumed: usual },
  ),
  shownDefault: String(usual),
});
