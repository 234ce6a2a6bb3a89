/**
 * One gain for each receiver and component, which accounts for its coupling to the ground. They are unknowns beside
 * the earth's.
 */
import type { Shot } from "../../data/survey.js";
import { tableFrom, type Table } from "../../data/table.js";
import { median } from "../../math/statistics.js";

/**
 * The optimiser sees a gain's logarithm divided by this, which puts it on the scale of the losses: a change of x in
 * 1/(2Q) changes the amplitude after five wavelengths by about 30·x.
 */
export const GAIN_SCALE = 30;

export interface Stations {
  readonly count: number;
  /** For each shot, the station of each trace. */
  readonly ofTraces: readonly Int32Array[];
  table(gains: Float64Array): Table;
}

export function stationsOf(shots: readonly Shot[]): Stations {
  const numbers = new Map<string, number>();
  const receivers: Shot["receivers"][number][] = [];
  const ofTraces = shots.map((shot) =>
    Int32Array.from(shot.receivers, (receiver) => {
      const key = `${[receiver.x, receiver.y ?? 0, receiver.z].map((at) => Math.round(100 * at))} ${receiver.component}`;
      if (!numbers.has(key)) numbers.set(key, receivers.push(receiver) - 1);
      return numbers.get(key) as number;
    }),
  );
  const table = (gain: Float64Array): Table =>
    tableFrom({
      x: receivers.map(({ x }) => x),
      ...(receivers[0].y !== undefined && { y: receivers.map(({ y = 0 }) => y) }),
      z: receivers.map(({ z }) => z),
      component: receivers.map(({ component }) => component),
      gain,
    });
  return { count: receivers.length, ofTraces, table };
}

export const gainsFrom = (unknowns: Float64Array): Float64Array =>
  unknowns.map((value) => Math.exp(GAIN_SCALE * value));

/** The median of those that are finite: muted traces have no ratio. */
const typical = (values: readonly number[]): number => median(values.filter(Number.isFinite)) || 0;

interface Energies {
  readonly observedEnergies: Float64Array;
  readonly modelledEnergies: Float64Array;
}

/**
 * A first guess at the unknowns: the amplitude ratios, split by median polish into a part for each shot and one for
 * each receiver.
 */
export function initialGains(
  { count, ofTraces }: Stations,
  shots: readonly (Energies | undefined)[],
): Float64Array {
  const ratios = shots.map((shot) =>
    Array.from(
      shot?.observedEnergies ?? [],
      (energy, trace) => Math.log(energy / shot!.modelledEnergies[trace]) / 2,
    ),
  );
  let logarithms: number[] = new Array(count).fill(0);
  for (let round = 0; round < 5; round++) {
    const byStation = logarithms.map((): number[] => []);
    ratios.forEach((row, shot) => {
      const strength = typical(row.map((ratio, trace) => ratio - logarithms[ofTraces[shot][trace]]));
      row.forEach((ratio, trace) => byStation[ofTraces[shot][trace]].push(ratio - strength));
    });
    logarithms = byStation.map(typical);
  }
  return Float64Array.from(logarithms, (value) => value / GAIN_SCALE);
}
