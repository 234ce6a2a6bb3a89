/** Figures of a dispersion curve, and of the layers that fit it. */
import { lastValue } from "../../data/axis.js";
import { formatNumber } from "../../messages/words.js";
import type { CurvePoint, Dispersion } from "../../methods/surface-waves/curve/measure.js";
import type { LayerEstimate, Profile } from "../../methods/surface-waves/layers/invert.js";
import type { Figure, Mark, Panel } from "../../plot/figure.js";

const FREQUENCY = { label: "Frequency", unit: "Hz" };
const VELOCITY = { label: "Phase velocity", unit: "m/s" };
const ALPHA = { label: "α", unit: "1/m" };

export function dispersionFigure({ frequencies, points, image }: Dispersion): Figure {
  // Shooting from one end marks every row, and would hide the other doubts.
  const isSound = ({ doubts }: CurvePoint): boolean => doubts.every((doubt) => doubt === "one end");
  const marks = (value: keyof CurvePoint, error: keyof CurvePoint, shown = points): Mark[] =>
    [true, false].flatMap((sound): Mark[] => {
      const chosen = shown.filter((point) => isSound(point) === sound);
      const column = (name: keyof CurvePoint): number[] => chosen.map((point) => Number(point[name]));
      const style = sound
        ? ({ label: "measured", colour: "black" } as const)
        : ({ label: "in doubt: see status", colour: "#d62728", symbol: "cross" } as const);
      return chosen.length > 0
        ? [{ kind: "points", x: column("frequency"), y: column(value), yError: column(error), ...style }]
        : [];
    });
  const x = { ...FREQUENCY, min: frequencies[0], max: frequencies[frequencies.length - 1] };
  const picture: Panel = {
    title: "Phase-shift image",
    x,
    y: { ...VELOCITY, min: image.velocities.first, max: lastValue(image.velocities) },
    marks: [
      {
        kind: "image",
        x: frequencies,
        y: image.velocities,
        values: image.values,
        scale: { label: "Amplitude", min: 0, max: 1 },
      },
      ...marks("velocity", "velocityError"),
    ],
  };
  const zero: Mark = { kind: "rules", y: [0] };
  const bounded = points.filter(({ inverseQ, inverseQError }) => Math.abs(inverseQ) + inverseQError < 0.5);
  return {
    rows: [
      [picture, { title: "Fundamental mode", x, y: VELOCITY, marks: marks("velocity", "velocityError") }],
      [
        { title: "Decay with offset", x, y: ALPHA, marks: [zero, ...marks("alpha", "alphaError")] },
        {
          title: "Attenuation",
          x,
          y: { label: "1/Q" },
          marks: [zero, ...marks("inverseQ", "inverseQError", bounded)],
        },
      ],
    ],
    notes: points.some(({ doubts }) => doubts.includes("one end"))
      ? ["Shot from one end: a trend in the receivers' coupling passes for decay."]
      : [],
  };
}

export function profileFigure({ layers, curve, misfits }: Profile): Figure {
  const frequency = curve.map((row) => row.frequency);
  const fit = (
    title: string,
    y: Panel["y"],
    ...[value, error, fitted]: (keyof Profile["curve"][number])[]
  ): Panel => {
    const column = (name: typeof value): number[] => curve.map((row) => Number(row[name]));
    const marks: Mark[] = [
      {
        kind: "points",
        label: "measured",
        colour: "#888",
        x: frequency,
        y: column(value),
        yError: column(error),
      },
      { kind: "line", label: "fit", colour: "black", x: frequency, y: column(fitted) },
    ];
    return { title, x: FREQUENCY, y, marks };
  };
  const bottom = 1.2 * layers[layers.length - 1].top || curve[0].velocity / curve[0].frequency;
  const profile = (
    title: string,
    x: Panel["x"],
    value: (layer: LayerEstimate) => [number, number],
  ): Panel => {
    const at = layers.flatMap(({ top }, i) => [top, layers[i + 1]?.top ?? bottom]);
    // The errors are those of logarithms.
    const shifted = (errors: number): number[] =>
      layers
        .map(value)
        .flatMap(([mean, share]) => new Array<number>(2).fill(mean * Math.exp(errors * share)));
    const style = { label: "layers ± error", colour: "#1f77b4" };
    const marks: Mark[] = [
      { kind: "band", along: "y", at, low: shifted(-1), high: shifted(1), ...style },
      { kind: "line", x: shifted(0), y: at, ...style },
    ];
    return { title, x, y: { label: "Depth", unit: "m", downward: true, min: 0, max: bottom }, marks };
  };
  const rows = [
    [
      fit("Dispersion", VELOCITY, "velocity", "velocityError", "fittedVelocity"),
      profile("S velocity", { label: "vs", unit: "m/s" }, ({ vs, vsError }) => [vs, vsError]),
    ],
  ];
  const notes = [`The fit misses the velocities by ${formatNumber(misfits[0], 2)} errors, rms.`];
  if (Number.isNaN(misfits[1])) return { rows, notes };
  rows.push([
    fit("Decay", ALPHA, "alpha", "alphaError", "fittedAlpha"),
    profile("S attenuation", { label: "1/Qs", min: 0 }, ({ inverseQs, qError }) => [inverseQs, qError]),
  ]);
  const resolved = layers.filter(({ resolvesQ }) => resolvesQ).length;
  notes.push(
    `It misses the decay by ${formatNumber(misfits[1], 2)}. Qs is resolved in ${resolved} of ${layers.length} layers.`,
  );
  return { rows, notes };
}
