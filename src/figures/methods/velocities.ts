/** Velocity spectra with their picks, and the picked velocities along the line. */
import { axisValues, lastValue, valueAt } from "../../data/axis.js";
import type { Figure, Mark, Panel } from "../../plot/figure.js";
import type { Analysis } from "../../processing/velocity/analysis.js";
import type { Scan } from "../../processing/velocity/semblance.js";
import { interpolateLinearly } from "../../signal/interpolation.js";

const VELOCITY = { label: "Velocity", unit: "m/s" };
/** The most functions that the section draws. */
const MAX_COLUMNS = 1000;

export function velocityFigure(
  shown: readonly Analysis[],
  all: readonly Analysis[],
  { times, velocities }: Scan,
): Figure {
  const y = { label: "Time", unit: "s", downward: true, min: times.first, max: lastValue(times) };
  const panels = shown.map(({ cdp, picks, semblance }): Panel => {
    const picked = { x: picks.map(({ velocity }) => velocity), y: picks.map(({ time }) => time) };
    const scale = { label: "Semblance", min: 0, clip: 99.8, palette: "blues" } as const;
    const marks: Mark[] = [
      { kind: "image", x: velocities, y: times, values: semblance as Float32Array, scale },
      { kind: "line", ...picked, colour: "#d62728" },
      { kind: "points", ...picked, colour: "#d62728", label: "picks" },
    ];
    return {
      title: `cdp ${cdp}`,
      x: { ...VELOCITY, min: valueAt(velocities, 0), max: lastValue(velocities) },
      y,
      marks,
    };
  });
  const picked = all.filter(({ picks }) => picks.length > 0).sort((a, b) => a.cdp - b.cdp);
  if (picked.length < 2) return { rows: [panels], width: 320 * panels.length + 200, height: 700 };
  const columns = picked.filter((_, i) => i % Math.ceil(picked.length / MAX_COLUMNS) === 0);
  const values = columns.flatMap(({ picks }) => {
    const [knots, speeds] = [picks.map(({ time }) => time), picks.map(({ velocity }) => velocity)];
    return Array.from(axisValues(times), (time) => interpolateLinearly(knots, speeds, time));
  });
  const section: Panel = {
    title: "Picked stacking velocity",
    x: { label: "cdp", whole: true },
    y,
    marks: [
      {
        kind: "image",
        x: columns.map(({ cdp }) => cdp),
        y: times,
        values: Float32Array.from(values),
        scale: VELOCITY,
      },
    ],
  };
  return { rows: [[...panels, section]], width: 300 * panels.length + 560, height: 700 };
}
