/** A checkerboard beside what an inversion recovered of it: one row for each unknown. */
import { valueAt } from "../../data/axis.js";
import type { Grid } from "../../data/earth.js";
import { formatNumber } from "../../messages/words.js";
import type { Recovery } from "../../methods/fwi/checkerboard.js";
import type { ColourScale, Figure, Panel } from "../../plot/figure.js";

/** In 3D, the line along y at which the pattern is strongest, of those in the middle third. */
function strongestLine({ y, z }: Grid, pattern: Float32Array): number {
  if (!y) return 0;
  const energies = new Float64Array(y.count);
  pattern.forEach((value, node) => (energies[Math.floor(node / z.count) % y.count] += value ** 2));
  const first = Math.floor(y.count / 3);
  return energies.indexOf(Math.max(...energies.subarray(first, y.count - first)), first);
}

export function checkerboardFigure(grid: Grid, recoveries: readonly Recovery[]): Figure {
  const { x, y, z } = grid;
  const line = strongestLine(grid, recoveries[0].pattern);
  const panel = (title: string, field: Float32Array, scale: ColourScale): Panel => {
    const values = y ? field.filter((_, node) => Math.floor(node / z.count) % y.count === line) : field;
    return {
      x: { label: "x", unit: "m" },
      y: { label: "z", unit: "m", downward: true },
      trueScale: true,
      title: y ? `${title}, y = ${formatNumber(valueAt(y, line))} m` : title,
      marks: [{ kind: "image", x, y: z, values, scale }],
    };
  };
  const rows = recoveries.map(({ unknown, quantity, pattern, found, recovery }) => {
    const change = { label: `relative change of ${quantity}`, signed: true };
    return [
      panel(`Checkerboard in ${unknown}`, pattern, change),
      panel("Recovered", found, change),
      panel("Recovery", recovery, { label: "recovery", min: 0, max: 1 }),
    ];
  });
  return { rows };
}
