/** One gather before and after a Radon or fan filter, beside the transform in which the filter was drawn. */
import { lastValue, type Axis } from "../../data/axis.js";
import { largestMagnitude } from "../../math/vectors.js";
import { formatNumber } from "../../messages/words.js";
import { amplitudeAt } from "../../plot/colour-range.js";
import { downwardAxis } from "../../plot/conventions.js";
import type { Figure, Mark, Panel, PanelAxis } from "../../plot/figure.js";
import type { DemultipleView } from "../../processing/gathers/demultiple.js";
import type { FkView } from "../../processing/gathers/fk.js";
import type { Fan } from "../../signal/fk/fan.js";
import { frequencyAxis, type FkSpectrum } from "../../signal/fk/spectrum.js";

/** The range of a spectrum's colours. */
const DECIBELS = 50;

/** Panels of one gather, all on the scale of the first. Traces that share a place are drawn side by side. */
function gatherPanels(
  gathers: Record<string, Float32Array>,
  places: Float64Array,
  label: string,
  time: Axis,
): Panel[] {
  const max = amplitudeAt(Object.values(gathers).slice(0, 1), 98);
  const scale = { label: "Amplitude", palette: "grey", signed: true, min: -max, max } as const;
  const distinct = places.every((place, i) => i === 0 || place > places[i - 1]);
  const at = distinct ? places : places.map((_, i) => i + 1);
  const x: PanelAxis = {
    label,
    unit: "m",
    relabel: distinct ? undefined : { at, values: places.map(Math.round) },
  };
  return Object.entries(gathers).map(([title, values]) => ({
    title,
    x,
    y: downwardAxis(time),
    marks: [{ kind: "image", x: at, y: time, values, scale }],
  }));
}

export function radonFigure(view: DemultipleView, cut: number, name: string): Figure {
  const { time, panel } = view;
  const scale = { label: "Radon amplitude", signed: true, clip: 99.5 };
  const transform: Panel = {
    title: "Radon panel",
    x: { label: `Moveout at ${formatNumber(view.reference, 5)} m`, unit: "s" },
    y: downwardAxis(time),
    marks: [
      { kind: "image", x: panel.moveouts, y: time, values: panel.samples, scale },
      { kind: "rules", x: [cut], colour: "black" },
    ],
  };
  const gathers = { Before: view.before, After: view.after, Removed: view.removed };
  return {
    title: `${name}, ${view.label}`,
    rows: [[...gatherPanels(gathers, view.distances, "Offset", time), transform]],
    notes: [`Events to the right of the dashed line, at ${formatNumber(cut)} s, are removed.`],
  };
}

/** Each edge of the fan, from the origin to where it leaves the spectrum. */
function fanLines({ zones, direction }: Fan, nyquist: number, top: number): Mark[] {
  const signs = { both: [-1, 1], positive: [1], negative: [-1] }[direction];
  return zones
    .flat()
    .filter((slowness) => slowness > 0 && slowness < Infinity)
    .flatMap((slowness) => {
      const frequency = Math.min(top, nyquist / slowness);
      return signs.map((sign): Mark => ({
        kind: "line",
        x: [0, 1000 * sign * slowness * frequency],
        y: [0, frequency],
        colour: "white",
        dashed: true,
      }));
    });
}

/** The highest frequency that shows in the colours, with some room above it. */
function topOf({ samples, frequencies }: FkSpectrum, peak: number): number {
  const least = peak * 10 ** (-(0.8 * DECIBELS) / 20);
  const row = samples.reduce(
    (most, value, i) => (value > least ? Math.max(most, i % frequencies.count) : most),
    8,
  );
  return Math.min(lastValue(frequencies), 1.2 * row * frequencies.step);
}

export function fkFigure(
  { label, time, positions, stages }: FkView,
  fan: Fan | undefined,
  name: string,
): Figure {
  const titles = fan ? ["Before", "After"] : ["Gather"];
  const peak = largestMagnitude(stages[0].spectrum.samples);
  const top = topOf(stages[0].spectrum, peak);
  const scale = { label: "Amplitude", unit: "dB", palette: "magma", min: -DECIBELS, max: 0 } as const;
  const spectra = stages.map(({ spectrum: { wavenumbers, samples } }, i): Panel => {
    const x = { ...wavenumbers, first: 1000 * wavenumbers.first, step: 1000 * wavenumbers.step };
    const values = samples.map((value) => Math.max(-DECIBELS, 20 * Math.log10(value / peak)));
    return {
      title: fan ? `Spectrum ${titles[i].toLowerCase()}` : "Spectrum",
      x: { label: "Wavenumber", unit: "1/km" },
      y: { label: "Frequency", unit: "Hz", min: 0, max: top },
      marks: [
        { kind: "image", x, y: frequencyAxis(time), values, scale },
        ...(fan ? fanLines(fan, -wavenumbers.first, top) : []),
      ],
    };
  });
  const gathers = Object.fromEntries(stages.map(({ samples }, i) => [titles[i], samples]));
  const edges = fan?.zones.flat().filter((slowness) => slowness > 0 && slowness < Infinity) ?? [];
  return {
    title: `${name}, ${label}`,
    rows: [[...gatherPanels(gathers, positions, "Along the spread", time), ...spectra]],
    notes: fan ? [`Dashed: ${edges.map((slowness) => formatNumber(1 / slowness)).join(" and ")} m/s.`] : [],
  };
}
