/** Frequency-domain modelling: the field of unit point sources, at receivers. */
import { receiverLists, type Spread } from "../data/positions/spreads.js";
import type { Point, Receiver, Source } from "../data/survey.js";
import type { Table } from "../data/table.js";
import { seededRandom } from "../math/random.js";
import { dot } from "../math/vectors.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatCount } from "../messages/words.js";
import type { Executor, Task } from "../parallel/executor.js";
import { checkFrequencies, checkMemory, checkPoint } from "./limits.js";
import type { Medium } from "./medium.js";
import { WIDEST_LANES, type Mesh } from "./mesh.js";
import type { Setting } from "./setting.js";
import { spectraTable } from "./spectra/spectra-table.js";
import { wavefieldsOn } from "./wavefields.js";

interface Modelling {
  readonly mesh: Mesh;
  readonly medium: Medium;
  /** Each different spread. */
  readonly spreads: readonly (readonly Receiver[])[];
}

/** For each source, interleaved complex values at the receivers. */
export const modellingTask: Task<
  Modelling,
  { frequency: number; shots: readonly { source: Source; spread: number }[] },
  Float64Array[]
> = {
  name: "helmholtz-modelling",
  prepare:
    ({ mesh, medium, spreads }, { compiler }) =>
    ({ frequency, shots }) => {
      const waves = wavefieldsOn(mesh, compiler).factorise(medium, frequency);
      const [field, scratch] = waves.solver.blocks;
      return waves.inBlocks(shots).flatMap((block) => {
        waves.radiate(
          field,
          scratch,
          block.map(({ source }) => source),
        );
        return block.map(({ spread }, lane) => waves.record(field, lane, spreads[spread]));
      });
    },
};

/** Enough shots that a factor is worth its cost, and few enough that one frequency can keep several workers busy. */
export const SHOTS_IN_JOB = 4 * WIDEST_LANES;

interface ModellingRequest {
  readonly spreads: readonly Spread[];
  readonly frequencies: readonly number[];
  /** Adds noise, this many decibels below the data. */
  readonly snr?: number;
  readonly seed?: number;
}

/** A longer table is refused before any work. */
const MAX_ROWS = 2e7;

function checkRequest(
  { earth, mesh, medium }: Setting,
  { spreads, frequencies }: ModellingRequest,
  memory: number,
  reporter: Reporter,
): void {
  checkFrequencies(earth.name, mesh.grid, medium, frequencies, reporter);
  checkMemory(earth.name, mesh, memory);
  const lists = receiverLists(spreads);
  for (const { source, number } of spreads) checkPoint(mesh, source, `source ${number}`, true);
  for (const { points, nameOf } of lists)
    points.forEach((point, i) => checkPoint(mesh, point, nameOf(i), false));
  const rows = spreads.reduce((sum, { receivers }) => sum + receivers.length, 0) * frequencies.length;
  if (rows > MAX_ROWS)
    throw new DataError(
      `the result would have ${formatCount(rows)} rows, and the limit is ${formatCount(MAX_ROWS)}. Model fewer shots or frequencies at a time.`,
    );
  if (spreads.some(({ source }) => source.angle !== undefined))
    reporter.warn("the sources' angles are ignored: each source is a point of pressure.");
  if (mesh.freeSurface && lists.some(({ points }) => points.some(({ z }) => z <= mesh.grid.z.first)))
    reporter.warn("receivers on the free surface record zero pressure.");
}

export async function modelSpectra(
  setting: Setting,
  request: ModellingRequest,
  executor: Executor,
  reporter: Reporter,
): Promise<Table> {
  checkRequest(setting, request, executor.memory, reporter);
  const frequencies = [...new Set(request.frequencies)];
  const lists = receiverLists(request.spreads);
  const shots = request.spreads.map(({ source: { x, z } }, i) => ({
    source: { x, z },
    spread: lists.length > 1 ? i : 0,
  }));
  const hydrophone = (point: Point): Receiver => ({ ...point, component: "p" });
  const modelling = {
    mesh: setting.mesh,
    medium: setting.medium,
    spreads: lists.map(({ points }) => points.map(hydrophone)),
  };
  const parts = Math.ceil(shots.length / SHOTS_IN_JOB);
  const jobs = frequencies.flatMap((frequency) =>
    Array.from({ length: parts }, (_, part) => ({
      frequency,
      shots: shots.slice(part * SHOTS_IN_JOB, (part + 1) * SHOTS_IN_JOB),
    })),
  );
  const progress = reporter.progress("frequencies", frequencies.length);
  const spectra = frequencies.map((): Float64Array[] => []);
  let job = 0;
  for await (const values of executor.map(modellingTask, modelling, jobs, (done) =>
    progress.update(done / parts),
  )) {
    spectra[Math.floor(job++ / parts)].push(...values);
  }
  progress.finish();
  if (request.snr !== undefined) addNoise(spectra, request.snr, request.seed ?? 1);
  return spectraTable(request.spreads, frequencies, spectra);
}

/** Adds Gaussian noise of one variance to all the shots of each frequency, `decibels` below their mean power. */
function addNoise(spectra: readonly Float64Array[][], decibels: number, seed: number): void {
  spectra.forEach((shots, f) => {
    const power = shots.reduce((sum, values) => sum + dot(values, values) / values.length, 0) / shots.length;
    const [deviation, random] = [Math.sqrt(power) * 10 ** (-decibels / 20), seededRandom(seed, f)];
    for (const values of shots)
      values.forEach((value, i) => (values[i] = value + deviation * random.gaussian()));
  });
}
