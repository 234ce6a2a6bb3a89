/** The figure of a well tie. */
import { axisValues } from "../../data/axis.js";
import type { NamedGather } from "../../methods/avo/gathers.js";
import type { WellTie } from "../../methods/avo/well-tie.js";
import type { Figure, Panel } from "../../plot/figure.js";

const MAX_WIGGLES = 12;

/** The gather, the well's synthetic and their difference, beside the wavelet. */
export function tieFigure(gather: NamedGather, { wavelet, synthetic, correlation }: WellTie): Figure {
  const stride = Math.ceil(gather.angles.length / MAX_WIGGLES);
  const byAngle = new Map(gather.angles.map((angle, k) => [angle, k]));
  const shown = [...byAngle].sort(([a], [b]) => a - b).filter((_, k) => k % stride === 0);
  const panel = (title: string, sample: (trace: number, k: number) => number): Panel => {
    const { count } = gather.time;
    const values = Float32Array.from({ length: shown.length * count }, (_, at) =>
      sample(shown[Math.floor(at / count)][1], at % count),
    );
    const marks = [{ kind: "wiggles", x: shown.map(([angle]) => angle), y: gather.time, values }] as const;
    return {
      title,
      x: { label: "Angle", unit: "°" },
      y: { label: "Two-way time", unit: "s", downward: true },
      marks,
    };
  };
  const waveletPanel: Panel = {
    title: "Wavelet",
    x: { label: "Amplitude" },
    y: { label: "Time after the reflection", unit: "s", downward: true },
    marks: [{ kind: "line", x: wavelet.samples, y: axisValues(wavelet.time) }],
  };
  const panels = [
    panel("Gather", (trace, k) => gather.traces[trace][k]),
    panel("Synthetic", (trace, k) => synthetic[trace][k]),
    panel("Difference", (trace, k) => gather.traces[trace][k] - synthetic[trace][k]),
  ];
  return {
    title: `${gather.name}: correlation ${correlation.toFixed(2)}`,
    rows: [[...panels, waveletPanel]],
    width: 1300,
    height: 700,
  };
}
