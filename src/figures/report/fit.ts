/** The chapter that compares the observed data with the modelled data. */
import type { Axis } from "../../data/axis.js";
import type { Earth } from "../../data/earth.js";
import { formatCount } from "../../messages/words.js";
import { amplitudeAt, extent } from "../../plot/colour-range.js";
import { downwardAxis } from "../../plot/conventions.js";
import type { ColourScale, Figure, Mark, Panel } from "../../plot/figure.js";
import { numeral } from "../../plot/ticks.js";
import { fftFrequencies, fftSize, realFft } from "../../signal/fft/fft.js";
import { evenlyChosen, wrapped } from "../datasets/arrangement.js";
import { PAGE_WIDTH, percent, type Chapter } from "./chapter.js";

type Rows = readonly Float64Array[];

const HEADING = "Fit to the data";
const OBSERVED = { label: "observed", colour: "#111111" };
const MODELLED = { label: "modelled", colour: "#d55e00" };
const TRACES_OVERLAID = 16;
const FREQUENCIES_SHOWN = 6;

const energyOf = (rows: Rows): number =>
  rows.reduce((total, row) => row.reduce((sum, value) => sum + (value * value || 0), total), 0);
const subtract = (rows: Rows, others: Rows): Rows =>
  rows.map((row, i) => row.map((value, k) => value - others[i][k]));

function joined(rows: Rows): Float64Array {
  const values = new Float64Array(rows.length * rows[0].length);
  rows.forEach((row, i) => values.set(row, i * row.length));
  return values;
}

/** Attenuation shows in the slope of a spectrum, so this is where a wrong Q is seen. */
function spectraPanel(observed: Rows, modelled: Rows, dt: number): Panel {
  const size = fftSize(4 * observed[0].length);
  const powers = [observed, modelled].map((rows) => {
    const power = new Float64Array(size / 2 + 1);
    for (const row of rows) {
      const { re, im } = realFft(row, size);
      for (let i = 0; i < power.length; i++) power[i] += re[i] ** 2 + im[i] ** 2;
    }
    return power;
  });
  const peak = extent([powers[0]])[1] || 1;
  const levels = powers.map((power) => power.map((value) => 10 * Math.log10(value / peak)));
  const floor = -50;
  const count = Math.max(2, Math.ceil(1.15 * levels[0].findLastIndex((level) => level > floor + 10)));
  const x = fftFrequencies(size, dt).subarray(0, count);
  const marks = [OBSERVED, MODELLED].map((series, i): Mark => ({
    kind: "line",
    x,
    y: levels[i].subarray(0, count),
    dashed: i > 0,
    ...series,
  }));
  return {
    title: "Mean spectrum",
    x: { label: "Frequency", unit: "Hz" },
    y: { label: "Power", unit: "dB", min: floor },
    marks,
  };
}

function traceFigures(recorded: Rows, predicted: Rows, time: Axis): Figure[] {
  // Each trace is divided by the largest RMS among it and its neighbours, so that a nearly dead one is not amplified.
  const strengths = recorded.map((row) => Math.sqrt(energyOf([row]) / row.length));
  const divisors = strengths.map(
    (_, i) => Math.max(...strengths.slice(Math.max(0, i - 1), i + 2)) || Infinity,
  );
  const [observed, modelled] = [recorded, predicted].map((rows) =>
    rows.map((row, i) => row.map((value) => value / divisors[i])),
  );
  const axes = { x: { label: "Trace", whole: true }, y: downwardAxis(time) };

  const limit = amplitudeAt(observed, 99.5);
  const scale: ColourScale = { label: "Scaled amplitude", signed: true, min: -limit, max: limit };
  const x = { count: observed.length, step: 1, first: 1 };
  // A good fit leaves a residual too faint to see, and its pattern is what reveals a wrong model.
  const residual = subtract(observed, modelled);
  const gain = [100, 30, 10, 3].find((factor) => factor * amplitudeAt(residual, 99.5) < limit);
  const sections = {
    Observed: observed,
    Modelled: modelled,
    [`Observed less modelled${gain ? `, × ${gain}` : ""}`]: residual.map((row) =>
      row.map((value) => value * (gain ?? 1)),
    ),
  };
  const images = Object.entries(sections).map(([title, rows]): Panel => ({
    title,
    ...axes,
    marks: [{ kind: "image", x, y: time, values: joined(rows), scale }],
  }));

  const chosen = evenlyChosen([...observed.keys()], TRACES_OVERLAID);
  const amplitude = amplitudeAt(
    chosen.map((i) => observed[i]),
    100,
  );
  const wiggles = (rows: Rows, series: typeof OBSERVED): Mark => {
    const values = joined(chosen.map((i) => rows[i]));
    return {
      kind: "wiggles",
      x: chosen.map((i) => i + 1),
      y: time,
      values,
      amplitude,
      open: true,
      ...series,
    };
  };
  const overlaid = {
    title: "Some of the traces",
    ...axes,
    marks: [wiggles(observed, OBSERVED), wiggles(modelled, MODELLED)],
  };
  return [
    { rows: [images], width: PAGE_WIDTH, height: 500 },
    { rows: [[overlaid, spectraPanel(observed, modelled, time.step)]], width: PAGE_WIDTH, height: 520 },
  ];
}

/** `frequencies` are in hertz, where the result states them. */
function amplitudeFigure(observed: Rows, modelled: Rows, frequencies?: ArrayLike<number>): Figure {
  const x = observed[0].map((_, i) => i + 1);
  const panels = evenlyChosen([...observed.keys()], FREQUENCIES_SHOWN).map((row): Panel => ({
    title:
      frequencies?.length === observed.length
        ? `${numeral(frequencies[row], 4)} Hz`
        : `Frequency ${row + 1} of ${observed.length}`,
    x: { label: "Receiver", whole: true },
    y: { label: "Amplitude", log: true },
    marks: [
      { kind: "line", x, y: observed[row], ...OBSERVED },
      { kind: "line", x, y: modelled[row], dashed: true, ...MODELLED },
    ],
  }));
  return { rows: wrapped(panels, 3), width: panels.length > 1 ? PAGE_WIDTH : undefined };
}

/** `quantity` names what was measured at each pick, in seconds, if not its travel time. */
function picksChapter(
  picked: Float64Array,
  predicted: Float64Array,
  offsets: ArrayLike<number>,
  quantity?: string,
): Chapter {
  const residuals = subtract([picked], [predicted])[0].map((seconds) => 1000 * seconds);
  const x = { label: "Offset", unit: "m" };
  const times: Mark[] = [
    { kind: "points", x: offsets, y: picked, ...OBSERVED },
    { kind: "points", x: offsets, y: predicted, symbol: "cross", ...MODELLED },
  ];
  const panels: Panel[] = [
    { title: quantity ?? "Travel times", x, y: { label: quantity ?? "Time", unit: "s" }, marks: times },
    {
      title: "Observed less modelled",
      x,
      y: { label: "Residual", unit: "ms" },
      marks: [
        { kind: "rules", y: [0] },
        { kind: "points", x: offsets, y: residuals },
      ],
    },
  ];
  const spread = numeral(Math.sqrt(energyOf([residuals]) / residuals.length), 3);
  const text = `The root-mean-square residual of the ${formatCount(picked.length)} picks is ${spread} ms.`;
  return { heading: HEADING, text, figures: [{ rows: [panels], width: PAGE_WIDTH }] };
}

export function fitChapter({ attachments, attributes }: Earth): Chapter[] {
  const [observed, modelled] = ["fit/observed", "fit/modelled"].map((path): Rows => {
    const { shape, values } = attachments?.[path] ?? { shape: [0], values: new Float64Array() };
    const [count, length] = shape.length > 1 ? [shape[0], values.length / shape[0]] : [1, values.length];
    return Array.from({ length: length > 0 ? count : 0 }, (_, row) =>
      Float64Array.from(values.subarray(row * length, (row + 1) * length)),
    );
  });
  if (
    observed.length === 0 ||
    observed.length !== modelled.length ||
    observed[0].length !== modelled[0].length
  )
    return [];
  const offsets = attachments?.["fit/offset"]?.values;
  if (offsets?.length === observed[0].length)
    return [picksChapter(observed[0], modelled[0], offsets, attributes?.fit_quantity?.toString())];
  const left = energyOf(subtract(observed, modelled)) / energyOf(observed);
  const share = Number.isFinite(left) ? ` The difference has ${percent(left)} of the observed energy.` : "";
  const time = {
    count: observed[0].length,
    step: Number(attributes?.fit_dt),
    first: Number(attributes?.fit_t0 ?? 0),
  };
  if (time.step > 0) {
    const text = `One gather, as the misfit saw it.${share} Each observed trace and its modelled one are drawn with the same gain.`;
    return [{ heading: HEADING, text, figures: traceFigures(observed, modelled, time) }];
  }
  const figure = amplitudeFigure(observed, modelled, attachments?.["fit/frequencies"]?.values);
  return [
    { heading: HEADING, text: `Amplitudes along the receivers of one shot.${share}`, figures: [figure] },
  ];
}
