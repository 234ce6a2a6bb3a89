/** A piecewise-linear fit over its points. */
import { formatNumber } from "../../messages/words.js";
import type { Regression } from "../../methods/attenuation/segmented-table.js";
import type { Figure } from "../../plot/figure.js";

export function regressionFigure({ labels, points, fit }: Regression): Figure {
  const marks = [
    { kind: "points", x: points.x, y: points.y },
    { kind: "line", x: fit.knots, y: fit.values, colour: "black" },
    { kind: "rules", x: fit.breaks },
  ] as const;
  const notes = fit.breaks.map(
    (place, k) => `break at ${formatNumber(place, 4)} ± ${formatNumber(fit.breakErrors[k], 2)}`,
  );
  return { rows: [[{ x: { label: labels[0] }, y: { label: labels[1] }, marks }]], notes };
}
