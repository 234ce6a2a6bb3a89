/** The similarity of one trace at every trial shift, with the path that was picked through it. */
import { axisValues } from "../../data/axis.js";
import type { Figure, Panel } from "../../plot/figure.js";
import type { TraceScan } from "../../processing/pairs/warp-traces.js";

export function scanFigure({ trace, time, trialMilliseconds, similarity, shifts }: TraceScan): Figure {
  const scale = { label: "Similarity", signed: true, min: -1, max: 1 };
  const panel: Panel = {
    title: `Scan and shifts, trace ${trace}`,
    x: { label: "Shift", unit: "ms" },
    y: { label: "Time", unit: "s", downward: true },
    marks: [
      { kind: "image", x: trialMilliseconds, y: time, values: similarity, scale },
      { kind: "line", x: shifts.map((shift) => 1000 * shift), y: axisValues(time), colour: "black" },
    ],
  };
  return { rows: [[panel]] };
}
