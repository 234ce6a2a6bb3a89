/** The similarity of two gathers at every trial shift, and the best path through it (Fomel and Jin 2009). */
import { interpolateAll } from "../interpolation.js";
import { smoothAxis } from "../smoothing.js";

/** Local sums are smooth, so they are kept only at nodes, this many to a smoothing radius. */
export const NODES_PER_RADIUS = 4;
const SHIFTS_PER_PERIOD = 12;
/** Below this share of a trace's strongest energy a stretch counts as silent, and takes its neighbours' shifts. */
export const SILENCE = 1e-4;

/** Lengths are in samples. */
export interface ScanLayout {
  readonly length: number;
  readonly period: number;
  /** Between nodes. Node k is at sample k·stride. */
  readonly stride: number;
  readonly nodes: number;
  /** Between trial shifts. Trial j is the shift (j − reach)·step. */
  readonly step: number;
  readonly reach: number;
  readonly trials: number;
}

export function scanLayout(length: number, period: number, radius: number, maxShift: number): ScanLayout {
  const stride = Math.max(1, Math.round(Math.min(radius, length) / NODES_PER_RADIUS));
  const wanted = Math.min(period / SHIFTS_PER_PERIOD, maxShift / 2);
  const step = wanted < 0.75 ? 0.5 : Math.round(wanted);
  const reach = Math.max(1, Math.ceil(Math.min(maxShift, length) / step - 1e-6));
  return {
    length,
    period,
    stride,
    nodes: Math.ceil((length - 1) / stride) + 1,
    step,
    reach,
    trials: 2 * reach + 1,
  };
}

/** Sums a[i]·b[i + offset] over the samples nearest each node, into every `spacing`th place of `sums`. */
function sumProducts(
  a: Float32Array,
  b: Float32Array,
  offset: number,
  layout: ScanLayout,
  sums: Float32Array,
  at: number,
  spacing: number,
): void {
  const { stride, nodes, length } = layout;
  const low = Math.max(0, -offset);
  const high = Math.min(length, length - offset);
  for (let node = 0, edge = -(stride >> 1); node < nodes; node++, edge += stride) {
    const end = Math.min(high, edge + stride);
    let sum = 0;
    for (let i = Math.max(low, edge); i < end; i++) sum += a[i] * b[i + offset];
    sums[at + node * spacing] = sum;
  }
}

/**
 * `smoothAxis` along the nodes for all trials at once. The ends are not mirrored, since the effect cancels in a
 * ratio of two such sums.
 */
function smoothNodes(sums: Float32Array, trials: number): void {
  const reach = (NODES_PER_RADIUS - 1) * trials;
  for (let i = sums.length - 1; i >= 0; i--)
    for (let k = trials; k <= reach && k <= i; k += trials) sums[i] += sums[i - k];
  for (let i = 0; i < sums.length; i++)
    for (let k = trials; k <= reach && i + k < sums.length; k += trials) sums[i] += sums[i + k];
}

/**
 * One trace's signed similarity, as [node][trial]. Each of the two smooth ratios is the quotient of local sums,
 * which needs no iterations and weighs a weak late arrival like a strong early one. Both traces are scaled to a
 * peak of 1.
 */
export function scanTrace(target: Float32Array, input: Float32Array, layout: ScanLayout): Float32Array {
  const { nodes, trials, step, reach, stride, length } = layout;
  const between =
    step < 1
      ? interpolateAll(
          input,
          Float64Array.from(input, (_, i) => i + 0.5),
        )
      : input;
  const scan = new Float32Array(nodes * trials);
  for (let trial = 0; trial < trials; trial++) {
    const offset = (reach - trial) * step;
    sumProducts(
      target,
      Number.isInteger(offset) ? input : between,
      Math.floor(offset),
      layout,
      scan,
      trial,
      trials,
    );
  }
  smoothNodes(scan, trials);
  const localEnergy = (samples: Float32Array): Float32Array => {
    const energy = new Float32Array(nodes);
    sumProducts(samples, samples, 0, layout, energy, 0, 1);
    smoothNodes(energy, 1);
    const floor = SILENCE * energy.reduce((most, value) => Math.max(most, value), 1e-20);
    return energy.map((value) => value + floor);
  };
  const [targetEnergy, inputEnergy] = [localEnergy(target), localEnergy(input)];
  for (let node = 0; node < nodes; node++) {
    for (let trial = 0; trial < trials; trial++) {
      const place = Math.max(0, Math.min(length - 1, node * stride + (reach - trial) * step)) / stride;
      const below = Math.floor(place);
      const energy =
        inputEnergy[below] +
        (place - below) * (inputEnergy[Math.min(below + 1, nodes - 1)] - inputEnergy[below]);
      const at = node * trials + trial;
      scan[at] = Math.max(-1, Math.min(1, scan[at] / Math.sqrt(targetEnergy[node] * energy)));
    }
  }
  return scan;
}

/** The shift in samples at each node along the path of greatest similarity whose slope stays within `maxStrain`. */
export function pickPath(scan: Float32Array, layout: ScanLayout, maxStrain: number): Float64Array {
  const { nodes, trials, step, reach, stride, period } = layout;
  const jump = Math.max(1, Math.round((maxStrain * stride) / step));
  // Small penalties on the shift and on its change keep the path near zero where the traces hold no signal.
  const moveCost = (2 * step * step) / (stride * period);
  const awayCost = 1e-3 / reach;
  const origin = new Int32Array(nodes * trials);
  let [previous, current] = [new Float64Array(trials), new Float64Array(trials)];
  for (let node = 0; node < nodes; node++) {
    for (let trial = 0; trial < trials; trial++) {
      let best = -Infinity;
      let from = trial;
      for (let other = Math.max(0, trial - jump); other <= Math.min(trials - 1, trial + jump); other++) {
        const score = previous[other] - moveCost * (other - trial) * (other - trial);
        if (score <= best) continue;
        best = score;
        from = other;
      }
      origin[node * trials + trial] = from;
      current[trial] = best + scan[node * trials + trial] - awayCost * Math.abs(trial - reach);
    }
    [previous, current] = [current, previous];
  }
  const path = new Float64Array(nodes);
  let trial = previous.reduce((best, score, j) => (score > previous[best] ? j : best), reach);
  for (let node = nodes - 1; node >= 0; node--) {
    path[node] = (trial - reach) * step;
    trial = origin[node * trials + trial];
  }
  smoothAxis(path, nodes, 1, 2);
  return path;
}
