/** Finds the smooth shifts s with target(t) ≈ gain(t)·input(t − s(t)): a scan, the best path, then linearised steps. */
import { banded, bandIndex, factorBanded, solveBanded } from "../../math/banded.js";
import { clamp } from "../../math/range.js";
import { largestMagnitude } from "../../math/vectors.js";
import { dominantPeriod } from "../period.js";
import { smoothAxis } from "../smoothing.js";
import { NODES_PER_RADIUS, pickPath, scanLayout, scanTrace, SILENCE, type ScanLayout } from "./scan.js";
import { applyShifts } from "./warp.js";

interface WarpSettings {
  /** Samples in a trace. */
  readonly length: number;
  readonly dt: number;
  /** In seconds, as are `period` and `radius`. */
  readonly maxShift: number;
  /** By default the target's dominant period. */
  readonly period?: number;
  /** The reach of the local sums in time; by default two periods. */
  readonly radius?: number;
  /** Their reach in traces; by default 1, each trace alone. */
  readonly traceRadius?: number;
  /** The steepest slope of the picked path; by default 0.25. */
  readonly maxStrain?: number;
  /** Linearised steps after the pick; by default 2. */
  readonly iterations?: number;
  /** Is shown each trace's scan, as [node][trial]. */
  readonly onScan?: (trace: number, scan: Float32Array, layout: ScanLayout) => void;
}

/** A floor under the ratio of misfit to energy, which caps a match's weight: waveforms also differ in shape. */
const MIN_MISFIT = 0.02;
/**
 * The weights of the curvature and slope penalties. A perfect match is then smoothed over about one radius, and
 * a poor one further.
 */
const STIFFNESS = 200;
const TENSION = 2;

/** Joins the nodes by straight lines. */
export function atSamples(
  values: ArrayLike<number>,
  { length, stride, nodes }: ScanLayout,
  scale = 1,
): Float32Array {
  const samples = new Float32Array(length);
  for (let node = 0; node < nodes; node++) {
    const slope = node + 1 < nodes ? (values[node + 1] - values[node]) / stride : 0;
    for (let k = 0, i = node * stride; k < stride && i < length; k++, i++)
      samples[i] = scale * (values[node] + k * slope);
  }
  return samples;
}

/** One trace's linearised estimate of the shift at each node, as its weight and as the weight times the shift. */
function linearise(
  target: Float32Array,
  input: Float32Array,
  path: Float64Array,
  layout: ScanLayout,
  weight: Float64Array,
  pull: Float64Array,
): void {
  const { length, stride, nodes, period } = layout;
  const moved = applyShifts(input, atSamples(path, layout), length, 1);
  // Local sums of products of the target t, the moved input m and its slope d.
  const sums = new Float64Array(6 * nodes);
  for (let node = 0, edge = -(stride >> 1); node < nodes; node++, edge += stride) {
    let tt = 0,
      tm = 0,
      mm = 0,
      td = 0,
      md = 0,
      dd = 0;
    // Samples that the shift would take from beyond the input's ends are left out.
    const end = Math.min(edge + stride, length - 2, Math.floor(length - 3 + path[node]));
    for (let i = Math.max(edge, 2, Math.ceil(2 + path[node])); i < end; i++) {
      const t = target[i];
      const m = moved[i];
      const d = (8 * (moved[i + 1] - moved[i - 1]) - (moved[i + 2] - moved[i - 2])) / 12;
      tt += t * t;
      tm += t * m;
      mm += m * m;
      td += t * d;
      md += m * d;
      dd += d * d;
    }
    sums[node] = tt;
    sums[nodes + node] = tm;
    sums[2 * nodes + node] = mm;
    sums[3 * nodes + node] = td;
    sums[4 * nodes + node] = md;
    sums[5 * nodes + node] = dd;
  }
  const [tt, tm, mm, td, md, dd] = [0, 1, 2, 3, 4, 5].map((k) => sums.subarray(k * nodes, (k + 1) * nodes));
  smoothAxis(sums.subarray(0, 3 * nodes), nodes, 1, NODES_PER_RADIUS);
  const [targetFloor, inputFloor] = [tt, mm].map((energy) => SILENCE * largestMagnitude(energy) + 1e-30);
  const perSlope = (period / (2 * Math.PI)) ** 2;
  for (let node = 0; node < nodes; node++) {
    const gain = Math.max(0, tm[node] / (mm[node] + inputFloor));
    const trust = perSlope / (Math.max(0, tt[node] - gain * tm[node]) + MIN_MISFIT * tt[node] + targetFloor);
    weight[node] = trust * gain * gain * dd[node];
    pull[node] = weight[node] * path[node] - trust * gain * (td[node] - gain * md[node]);
  }
}

/** The smoothing spline under tension through the weighted points `pull / weight`. */
function smoothPath(weight: Float64Array, pull: Float64Array, path: Float64Array): Float64Array {
  const matrix = banded(path.length, 2);
  const addSquare = (cost: number, stencil: readonly number[]): void => {
    for (let first = 0; first + stencil.length <= path.length; first++) {
      for (let i = 0; i < stencil.length; i++) {
        for (let j = 0; j <= i; j++)
          matrix.values[bandIndex(matrix, first + i, first + j)] += cost * stencil[i] * stencil[j];
      }
    }
  };
  addSquare(STIFFNESS, [1, -2, 1]);
  addSquare(TENSION, [1, -1]);
  // Slight damping toward the current path keeps the matrix positive definite for a dead trace.
  const tie = 1e-4;
  for (let node = 0; node < path.length; node++)
    matrix.values[bandIndex(matrix, node, node)] += weight[node] + tie;
  factorBanded(matrix);
  return solveBanded(
    matrix,
    pull.map((value, node) => value + tie * path[node]),
  );
}

function normalised(samples: Float32Array): Float32Array {
  const result = new Float32Array(samples.length);
  const scale = 1 / (largestMagnitude(samples) || 1);
  for (let i = 0; i < result.length; i++) result[i] = scale * samples[i];
  return result;
}

/** The shifts in seconds, one for each sample, that `applyShifts` needs to move the input onto the target. Dead traces get 0. */
export function findShifts(target: Float32Array, input: Float32Array, settings: WarpSettings): Float32Array {
  const { length, dt, traceRadius = 1, maxStrain = 0.25, iterations = 2 } = settings;
  const period = settings.period ? settings.period / dt : dominantPeriod(target, length) || length;
  const maxShift = settings.maxShift / dt;
  const layout = scanLayout(length, period, settings.radius ? settings.radius / dt : 2 * period, maxShift);
  const { nodes, trials } = layout;
  const shifts = new Float32Array(target.length);
  const count = target.length / length;
  const together = traceRadius > 1 ? count : 1;
  const part = <T extends Float32Array | Float64Array>(values: T, row: number, size: number): T =>
    values.subarray(row * size, (row + 1) * size) as T;

  for (let first = 0; first < count; first += together) {
    const [targets, inputs] = [target, input].map((rows) =>
      Array.from({ length: together }, (_, k) => normalised(part(rows, first + k, length))),
    );
    const scans = new Float32Array(together * nodes * trials);
    targets.forEach((trace, k) => scans.set(scanTrace(trace, inputs[k], layout), k * nodes * trials));
    smoothAxis(scans, together, nodes * trials, traceRadius);
    targets.forEach((_, k) => settings.onScan?.(first + k, part(scans, k, nodes * trials), layout));
    const paths = targets.map((_, k) => pickPath(part(scans, k, nodes * trials), layout, maxStrain));

    const [weights, pulls] = [new Float64Array(together * nodes), new Float64Array(together * nodes)];
    for (let iteration = 0; iteration < iterations; iteration++) {
      paths.forEach((path, k) =>
        linearise(targets[k], inputs[k], path, layout, part(weights, k, nodes), part(pulls, k, nodes)),
      );
      for (const sums of [weights, pulls]) smoothAxis(sums, together, nodes, traceRadius);
      paths.forEach((path, k) => path.set(smoothPath(part(weights, k, nodes), part(pulls, k, nodes), path)));
    }
    paths.forEach((path, k) => {
      const bounded = path.map((shift) => clamp(shift, -maxShift, maxShift));
      shifts.set(atSamples(bounded, layout, dt), (first + k) * length);
    });
  }
  return shifts;
}
