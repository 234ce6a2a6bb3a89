/** Shots at a few frequencies: what the frequency-domain inversions fit. */
import type { Receiver, Source } from "../../data/survey.js";
import { dot } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import { checkPoint } from "../limits.js";
import { WIDEST_LANES, type Mesh } from "../mesh.js";
import type { ShotSpectrum } from "./residual.js";

export interface RecordedShot {
  /** As the data count it. */
  readonly number: number;
  readonly source: Source;
  /** Shots with the same receivers have the same array. */
  readonly receivers: readonly Receiver[];
  /** The receivers whose values are not to be fitted, and are zero. */
  readonly missing: readonly number[];
  /** For each frequency, interleaved complex values at the receivers. */
  readonly values: readonly Float32Array[];
}

export interface Spectra {
  /** What messages call the data. */
  readonly name: string;
  readonly frequencies: readonly number[];
  readonly shots: readonly RecordedShot[];
  /** Whether every shot's source is the −δ of `helmholtz`. If not, it is estimated for each shot and frequency. */
  readonly sourceKnown: boolean;
  /** What the values at each frequency were divided by, to suit single precision. */
  readonly scales: readonly number[];
}

/** Within this many cells of a source, the field depends on the numerical scheme. */
export const NEAR_FIELD_CELLS = 2.5;

/** Which receivers count, by their distance from the source in metres. */
interface ReceiverRange {
  readonly offsets?: readonly number[];
  /** In any direction: closer than this, the field depends on the grid. */
  readonly nearest: number;
}

/** Up to this many missing receivers stay in a shot's spread, as unknown values. With more, it gets a spread without them. */
const MAX_MISSING = 24;

function withinRange(shot: RecordedShot, { offsets = [0, Infinity], nearest }: ReceiverRange): RecordedShot {
  const { source, receivers } = shot;
  const unused = new Set(shot.missing);
  receivers.forEach(({ x, z }, i) => {
    const offset = Math.abs(x - source.x);
    if (offset < offsets[0] || offset > offsets[1] || Math.hypot(offset, z - source.z) < nearest)
      unused.add(i);
  });
  const drop = unused.size > Math.min(MAX_MISSING, receivers.length / 2);
  const kept = [...receivers.keys()].filter((i) => !(drop && unused.has(i)));
  const values = shot.values.map((all) =>
    Float32Array.from({ length: 2 * kept.length }, (_, i) =>
      unused.has(kept[i >> 1]) ? 0 : all[2 * kept[i >> 1] + (i & 1)],
    ),
  );
  return { ...shot, receivers: kept.map((i) => receivers[i]), missing: drop ? [] : [...unused], values };
}

/** Selects and checks the receivers, lets shots share equal lists of them, and scales the data if the sources are unknown. */
export function spectraFrom(given: Omit<Spectra, "scales">, mesh: Mesh, range: ReceiverRange): Spectra {
  const { name, frequencies, sourceKnown } = given;
  const spreads = new Map<string, readonly Receiver[]>();
  const shots = given.shots
    .map((shot) => withinRange(shot, range))
    .filter(({ receivers }) => receivers.length > 0)
    .map((shot) => {
      checkPoint(
        mesh,
        shot.source,
        `${name}: the source of shot ${shot.number}`,
        shot.source.angle === undefined,
      );
      const key = JSON.stringify(shot.receivers);
      if (!spreads.has(key)) {
        for (const receiver of shot.receivers)
          checkPoint(
            mesh,
            receiver,
            `${name}: a receiver of shot ${shot.number}`,
            receiver.component !== "vz",
          );
        spreads.set(key, shot.receivers);
      }
      return { ...shot, receivers: spreads.get(key) ?? [] };
    });
  if (shots.length === 0)
    throw new DataError(`${name}: no live receiver is within the offsets that count. Widen --offsets.`);
  if (!sourceKnown && shots.every(({ receivers, missing }) => receivers.length - missing.length < 2)) {
    throw new DataError(
      `${name}: each shot has one receiver, so estimating its source leaves nothing to fit. Do the traces of a shot share one fldr?`,
    );
  }
  const count = shots.reduce((sum, { receivers }) => sum + receivers.length, 0);
  const scales = frequencies.map((frequency, f) => {
    const size = Math.sqrt(shots.reduce((sum, { values }) => sum + dot(values[f], values[f]), 0) / count);
    if (size === 0)
      throw new DataError(
        `${name}: the data are all zero at ${formatNumber(frequency)} Hz. Leave that frequency out.`,
      );
    return sourceKnown ? 1 : size;
  });
  const scaled = shots.map((shot) => ({
    ...shot,
    values: shot.values.map((values, f) => values.map((value) => value / scales[f])),
  }));
  return { name, frequencies, sourceKnown, scales, shots: scaled };
}

/**
 * The shots of each job, by their indices. They depend on the count alone, so that results do not depend on the
 * executor; and they interleave, so that every job sees the whole line.
 */
export function shotGroups(count: number): number[][] {
  const groups = Math.ceil(count / WIDEST_LANES);
  return Array.from({ length: groups }, (_, first) =>
    Array.from({ length: Math.ceil((count - first) / groups) }, (_, i) => first + i * groups),
  );
}

/** The jobs at one of the frequencies. */
export const shotJobs = ({ shots }: Spectra, frequency: number): ShotSpectrum[][] =>
  shotGroups(shots.length).map((group) =>
    group.map((shot) => {
      const { source, receivers, missing, values } = shots[shot];
      return { source, receivers, missing, observed: values[frequency] };
    }),
  );

/** The different lists of receivers. */
export const spreadsOf = ({ shots }: Spectra): (readonly Receiver[])[] => [
  ...new Set(shots.map(({ receivers }) => receivers)),
];
