/** A resolution test: data from the start with a checkerboard laid over it, inverted as the real data would be. */
import { axesOf, nodeCount, stepsOf, stridesOf, type Earth } from "../../data/earth.js";
import { levelsByUnit } from "../../data/traces/levels.js";
import { quantityOf } from "../../earth/quantities.js";
import { seededRandom } from "../../math/random.js";
import { clamp } from "../../math/range.js";
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import { cropRows } from "../../signal/convolution.js";
import { smoothGrid } from "../../signal/smoothing.js";
import { modelShot } from "../../waves/modelling.js";
import type { FwiContext } from "./context.js";
import { invertWaveforms } from "./invert.js";
import { earthAt } from "./objective.js";
import type { Problem } from "./problem.js";
import type { Recording } from "./recordings.js";
import { UNKNOWNS, type Unknown } from "./unknowns.js";

interface Checkers {
  /** The side of a square, or in 3D a cube, in metres, and the largest relative change. */
  readonly size?: number;
  readonly contrast?: number;
  /** The deviation of white noise, as a share of each shot's root mean square, for pressure and for velocity apart. */
  readonly noise: number;
  readonly seed: number;
}

/** Each unknown's squares are shifted against the others', so that crosstalk between them shows. */
function checkered(
  { start, parameterisation }: Problem,
  size: number,
  contrast: number | undefined,
): Float64Array {
  const { x, y, z } = start.grid;
  const count = nodeCount(start.grid);
  const strides = stridesOf(start.grid);
  const { unknowns, lower, upper } = parameterisation;
  return parameterisation.start.map((given, k) => {
    const [block, ix, iz] = [Math.floor(k / count), Math.floor((k % count) / strides.x), k % z.count];
    const iy = Math.floor((k % strides.x) / strides.y);
    const within = (value: number): number => clamp(value, lower[k], upper[k]);
    // The PML extends the edge values, and in an inversion it keeps the start's. So the edges get no squares.
    if (ix % (x.count - 1) === 0 || iz % (z.count - 1) === 0 || (y && iy % (y.count - 1) === 0))
      return within(given);
    const sign =
      Math.sin(Math.PI * ((ix * x.step) / size + block / unknowns.length)) *
      Math.sin((Math.PI * iz * z.step) / size) *
      (y ? Math.sin((Math.PI * iy * y.step) / size) : 1);
    const kind = UNKNOWNS[unknowns[block]];
    return within(kind.perturbed(within(given), (contrast ?? kind.contrast) * sign));
  });
}

async function syntheticShots(
  problem: Problem,
  earth: Earth,
  { noise, seed }: Checkers,
  { executor, reporter, store }: FwiContext,
): Promise<Recording[]> {
  const { data, plan, settings } = problem;
  const shots: Recording[] = [];
  const progress = reporter.progress("modelling", data.shots.length);
  const jobs = data.shots.map(({ shot }) => ({ shot, snapshotTimes: [] }));
  for await (const { traces } of executor.map(
    modelShot,
    { plan, earth, wavelet: settings.wavelet },
    jobs,
    (done) => progress.update(done),
  )) {
    const clean = cropRows(traces, plan.time.count, 0, data.time.count);
    const units = jobs[shots.length].shot.receivers.map(({ component }) =>
      component === "p" ? "Pa" : "m/s",
    );
    const levels = levelsByUnit({ count: units.length, samples: clean }, units);
    const random = seededRandom(seed, shots.length);
    const noisy = (value: number, i: number): number =>
      value + noise * levels[Math.floor(i / data.time.count)] * random.gaussian();
    shots.push({
      ...data.shots[shots.length],
      samples: store(noise > 0 ? clean.map(noisy) : clean),
    });
  }
  progress.finish();
  return shots;
}

function changeOf(earth: Earth, start: Earth, unknown: Unknown): Float32Array {
  const { parameter, absent, isFraction } = UNKNOWNS[unknown];
  const filled = { [unknown]: new Float32Array(nodeCount(start.grid)).fill(absent), ...start.fields };
  const before = quantityOf({ ...start, fields: filled }, parameter);
  return Float32Array.from(quantityOf(earth, parameter), (value, i) => {
    if (isFraction) return value - before[i];
    return before[i] && before[i] < Infinity ? value / before[i] - 1 : 0;
  });
}

/** The recovery that counts as resolved. Diagonal streaks, which parallel rays give, already score 0.5. */
const RESOLVED = 0.7;

/** 1 less the local squared error over the local squared pattern: 1 where the squares came back, 0 where nothing useful did. */
function recoveryOf({ grid }: Earth, pattern: Float32Array, found: Float32Array, size: number): Float32Array {
  const local = (squares: Float32Array): Float32Array => smoothGrid(squares, grid, size);
  const [signal, error] = [
    local(pattern.map((value) => value ** 2)),
    local(pattern.map((value, i) => (value - found[i]) ** 2)),
  ];
  return signal.map((power, i) => (power > 1e-10 ? clamp(1 - error[i] / power, 0, 1) : 0));
}

/** How one unknown's squares came back. */
export interface Recovery {
  readonly unknown: Unknown;
  /** What `pattern` and `found` are changes of: relative ones, but plain differences for ε, δ and γ. */
  readonly quantity: string;
  readonly pattern: Float32Array;
  readonly found: Float32Array;
  readonly recovery: Float32Array;
}

export async function checkerboardTest(
  problem: Problem,
  checkers: Checkers,
  context: FwiContext,
): Promise<{ earth: Earth; recoveries: Recovery[] }> {
  const { start, wavelength } = problem;
  const shapes = start.grid.y ? "cubes" : "squares";
  const size = checkers.size ?? 1.5 * wavelength;
  if (size < 2 * Math.max(...stepsOf(start.grid)))
    throw new DataError(
      `${start.name}: ${shapes} of ${size} m are under two cells wide. Give a larger --size.`,
    );
  const thin = axesOf(start.grid).find(({ count }) => count < 3);
  if (thin)
    throw new DataError(
      `${start.name}: it has under three nodes along ${thin.name}, and its edges get no ${shapes}. Extend it.`,
    );
  const truth = earthAt(problem, checkered(problem, size, checkers.contrast));
  const shots = await syntheticShots(problem, truth, checkers, context);
  const { earth } = await invertWaveforms({ ...problem, data: { ...problem.data, shots } }, context);

  const fields = { ...earth.fields };
  const recoveries = problem.parameterisation.unknowns.map((unknown): Recovery => {
    const [pattern, found] = [truth, earth].map((each) => changeOf(each, start, unknown));
    const recovery = recoveryOf(start, pattern, found, size);
    Object.assign(fields, { [`true_${unknown}`]: truth.fields[unknown], [`recovery_${unknown}`]: recovery });
    const share = recovery.filter((value) => value >= RESOLVED).length / recovery.length;
    context.reporter.note(
      `${unknown}: ${shapes} of ${formatNumber(size, 3)} m are resolved in ${formatNumber(100 * share, 2)}% of the grid.`,
    );
    return { unknown, quantity: UNKNOWNS[unknown].parameter, pattern, found, recovery };
  });
  return { earth: { ...earth, fields }, recoveries };
}
