/** A checkerboard beside what an inversion recovered of it: one row for each unknown, or in 3D three rows of slices. */
import type { Earth } from "../../data/earth.js";
import type { Recovery } from "../../methods/fwi/checkerboard.js";
import type { ColourScale, Figure, Panel } from "../../plot/figure.js";
import { crossingOf, slicePanels } from "../datasets/slices.js";

export function checkerboardFigure(earth: Earth, recoveries: readonly Recovery[]): Figure {
  const { grid } = earth;
  const { x, z } = grid;
  const panel = (title: string, values: Float32Array, scale: ColourScale): Panel => ({
    x: { label: "x", unit: "m" },
    y: { label: "z", unit: "m", downward: true },
    trueScale: true,
    title,
    marks: [{ kind: "image", x, y: z, values, scale }],
  });
  const rows = recoveries.flatMap(({ unknown, quantity, pattern, found, recovery }) => {
    const change = { label: `relative change of ${quantity}`, signed: true };
    const sections = [
      { title: `Checkerboard in ${unknown}`, values: pattern, scale: change },
      { title: "Recovered", values: found, scale: change },
      { title: "Recovery", values: recovery, scale: { label: "recovery", min: 0, max: 1 } },
    ];
    if (!grid.y) return [sections.map(({ title, values, scale }) => panel(title, values, scale))];
    // The slices cross within a cube, since between cubes the pattern is zero.
    const at = crossingOf(earth, undefined, [pattern]);
    return sections.map((section) => slicePanels({ ...section, grid }, { at }));
  });
  return { rows };
}
