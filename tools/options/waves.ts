/** The options that every time-domain wave tool shares. */
import { axisValues, knownStep } from "../../src/data/axis.js";
import { findColumn, numberColumn } from "../../src/data/columns.js";
import { Q_LAWS, type Earth, type QLaw } from "../../src/data/earth.js";
import type { Wavelet } from "../../src/data/survey.js";
import type { Table } from "../../src/data/table.js";
import { collect, type Traces } from "../../src/data/traces/traces.js";
import { DataError, UsageError } from "../../src/messages/errors.js";
import { interpolateLinearly } from "../../src/signal/interpolation.js";
import { rickerDelay, rickerWavelet } from "../../src/signal/wavelets.js";
import type { WaveRequest } from "../../src/waves/scheme/plan.js";
import {
  choice,
  degrees,
  group,
  hertz,
  inputFile,
  integer,
  numbers,
  seconds,
  toggle,
} from "../declaration/options.js";
import type { Group } from "../declaration/tool.js";
import { table } from "../kinds/table.js";
import { traces } from "../kinds/traces.js";

/** An earth file may store the reference frequency and the Q law. A flag may supply them, but not contradict them. */
export function mediumSettings(
  earth: Earth,
  flags: { referenceFrequency?: number; qLaw?: QLaw },
): { referenceFrequency?: number; qLaw: QLaw } {
  const refuse = (flag: string, given: unknown, stored: unknown): never => {
    throw new DataError(
      `${earth.name} is stated for ${flag} ${stored}, not ${given}. Leave the flag out, or restate the file with seisq earth.`,
    );
  };
  const { referenceFrequency = earth.referenceFrequency, qLaw = earth.qLaw ?? "constant" } = flags;
  if (
    earth.referenceFrequency &&
    Math.abs(Number(referenceFrequency) / earth.referenceFrequency - 1) > 1e-6
  ) {
    refuse("--reference-frequency", referenceFrequency, earth.referenceFrequency);
  }
  if (earth.qLaw && qLaw !== earth.qLaw) refuse("--q-law", qLaw, earth.qLaw);
  return { referenceFrequency, qLaw };
}

/** The depth of a surface at each x of the earth, by straight lines between the table's points. */
function depthsAlong(earth: Earth, surface: Table): Float64Array {
  const x = numberColumn(surface, "x", { unit: "m", position: 1 });
  const z = findColumn(surface, ["z", "depth"], 2)
    ? numberColumn(surface, ["z", "depth"], { unit: "m", position: 2 })
    : numberColumn(surface, ["elevation", "z"], { unit: "m" }).map((elevation) => -elevation);
  if (x.length === 0)
    throw new DataError(`${surface.name}: the table has no rows. Give x and z along the surface.`);
  const order = [...x.keys()]
    .sort((a, b) => x[a] - x[b])
    .filter((row, i, rows) => i === 0 || x[row] > x[rows[i - 1]]);
  const [along, down] = [x, z].map((values) => order.map((row) => values[row]));
  return axisValues(earth.grid.x).map((position) => interpolateLinearly(along, down, position));
}

export type WaveSettings = Omit<WaveRequest, "time" | "wavelet" | "cflMargin">;

/** They give a function from the earth to the settings for `planWaves`. */
export function waveOptions(): Group<(earth: Earth) => WaveSettings> {
  const options = {
    referenceFrequency: hertz("where the velocities and Q hold; needed if the earth has Q and does not say", {
      optional: true,
      above: 0,
    }),
    qLaw: choice("Q at other frequencies: constant (the default) or one standard linear solid", Q_LAWS, {
      optional: true,
    }),
    qBand: numbers("where Q is held constant, in hertz; by default the wavelet's band", {
      optional: true,
      above: 0,
      placeholder: "LO,HI",
    }),
    freeSurface: toggle("the top row of the grid reflects"),
    topography: inputFile(table(), "table of x,z (or x,elevation) along a free surface inside the grid", {
      optional: true,
    }),
    spaceOrder: choice(
      "order of the differences; by default 4 where that is accurate enough, else 8",
      ["4", "8"],
      { optional: true },
    ),
    timeStep: seconds("the solver's step; by default just inside the stable limit", {
      optional: true,
      above: 0,
    }),
    border: integer("cells in the absorbing border, outside the grid; by default fitted to the earth", {
      optional: true,
      min: 1,
      max: 10_000,
    }),
  };
  return group(options, ({ topography, spaceOrder, ...flags }) => {
    if (flags.qBand && flags.qBand[0] >= flags.qBand[1])
      throw new UsageError(`--q-band ${flags.qBand.join(",")}: give the lower frequency first.`);
    return (earth) => ({
      ...flags,
      ...mediumSettings(earth, flags),
      spaceOrder: spaceOrder && (spaceOrder === "4" ? 4 : 8),
      topography: topography && depthsAlong(earth, topography),
    });
  });
}

async function waveletIn(file: Traces): Promise<Wavelet> {
  const { count, samples, time } = await collect(file);
  knownStep(time, file.name);
  if (count !== 1)
    throw new DataError(
      `${file.name}: a wavelet is one trace, but this has ${count}. Choose one with seisq window f2=0 n2=1.`,
    );
  if (!samples.every(Number.isFinite) || !samples.some(Boolean))
    throw new DataError(`${file.name}: the wavelet is all zeros, or holds NaN.`);
  return { time, samples };
}

/** Samples in a period of the Ricker's peak frequency. */
const RICKER_SAMPLING = 32;

export function waveletOption(): Group<Wavelet> {
  const options = {
    ricker: hertz("the source is a Ricker of this peak frequency, with amplitude 1 at 1.5/HZ seconds", {
      optional: true,
      above: 0,
    }),
    wavelet: inputFile(traces(), "one trace that replaces the Ricker, at any sample interval", {
      optional: true,
    }),
  };
  return group(options, ({ ricker, wavelet }) => {
    if (wavelet) return waveletIn(wavelet);
    if (ricker === undefined) throw new UsageError("give the source: --ricker HZ or --wavelet FILE.");
    const step = 1 / (RICKER_SAMPLING * ricker);
    return rickerWavelet(ricker, { count: Math.round((2 * rickerDelay(ricker)) / step) + 1, step, first: 0 });
  });
}

/** What recorded traces may not say of themselves. These go to `shotOf`. */
export const acquisitionOptions = (): Group<{ angle?: number; component?: "p" | "vx" | "vz" }> =>
  group(
    {
      sourceAngle: degrees(
        "the data's sources are forces at this angle from down toward +x; by default explosions, unless seisq modelled them",
        { optional: true },
      ),
      component: choice("what the data's traces are, where their trid does not say", ["p", "vx", "vz"], {
        optional: true,
      }),
    },
    ({ sourceAngle, component }) => ({ angle: sourceAngle, component }),
  );
