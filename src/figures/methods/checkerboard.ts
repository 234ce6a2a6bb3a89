/** A checkerboard beside what an inversion recovered of it: one row for each unknown. */
import type { Grid } from "../../data/earth.js";
import type { Recovery } from "../../methods/fwi/checkerboard.js";
import type { ColourScale, Figure, Panel } from "../../plot/figure.js";

export function checkerboardFigure({ x, z }: Grid, recoveries: readonly Recovery[]): Figure {
  const panel = (title: string, values: Float32Array, scale: ColourScale): Panel => ({
    x: { label: "x", unit: "m" },
    y: { label: "z", unit: "m", downward: true },
    trueScale: true,
    title,
    marks: [{ kind: "image", x, y: z, values, scale }],
  });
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
