/** Frequency-domain modelling: the field of unit point sources, at receivers. */
import type { Receiver, Source } from "../data/survey.js";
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
import { spectraTable, type Stations } from "./spectra/spectra-table.js";
import { wavefieldsOn } from "./wavefields.js";

interface Modelling {
  readonly mesh: Mesh;
  readonly medium: Medium;
  readonly receivers: readonly Receiver[];
}

/** For each source, interleaved complex values at the receivers. */
export const modellingTask: Task<
  Modelling,
  { frequency: number; sources: readonly Source[] },
  Float64Array[]
> = {
  name: "helmholtz-modelling",
  prepare:
    ({ mesh, medium, receivers }, { compiler }) =>
    ({ frequency, sources }) => {
      const waves = wavefieldsOn(mesh, compiler).factorise(medium, frequency);
      const [field, scratch] = waves.solver.blocks;
      return waves.inBlocks(sources).flatMap((block) => {
        waves.radiate(field, scratch, block);
        return block.map((_, lane) => waves.record(field, lane, receivers));
      });
    },
};

/** Enough shots that a factor is worth its cost, and few enough that one frequency can keep several workers busy. */
export const SHOTS_IN_JOB = 4 * WIDEST_LANES;

interface ModellingRequest extends Stations {
  readonly sources: readonly Source[];
  readonly frequencies: readonly number[];
  /** Adds noise, this many decibels below the data. */
  readonly snr?: number;
  readonly seed?: number;
}

/** A longer table is refused before any work. */
const MAX_ROWS = 2e7;

function checkRequest(
  { earth, mesh, medium }: Setting,
  { sources, receivers, frequencies }: ModellingRequest,
  memory: number,
  reporter: Reporter,
): void {
  checkFrequencies(earth.name, mesh.grid, medium, frequencies, reporter);
  checkMemory(earth.name, mesh, memory);
  sources.forEach((source, i) => checkPoint(mesh, source, `source ${i + 1}`, true));
  receivers.forEach((receiver, i) => checkPoint(mesh, receiver, `receiver ${i + 1}`, false));
  const rows = sources.length * receivers.length * frequencies.length;
  if (rows > MAX_ROWS)
    throw new DataError(
      `the result would have ${formatCount(rows)} rows, and the limit is ${formatCount(MAX_ROWS)}. Model fewer shots or frequencies at a time.`,
    );
  if (sources.some(({ angle }) => angle !== undefined))
    reporter.warn("the sources' angles are ignored: each source is a point of pressure.");
  if (mesh.freeSurface && receivers.some(({ z }) => z <= mesh.grid.z.first))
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
  const sources = request.sources.map(({ x, z }) => ({ x, z }));
  const modelling = {
    mesh: setting.mesh,
    medium: setting.medium,
    receivers: request.receivers.map((point): Receiver => ({ ...point, component: "p" })),
  };
  const parts = Math.ceil(sources.length / SHOTS_IN_JOB);
  const jobs = frequencies.flatMap((frequency) =>
    Array.from({ length: parts }, (_, part) => ({
      frequency,
      sources: sources.slice(part * SHOTS_IN_JOB, (part + 1) * SHOTS_IN_JOB),
    })),
  );
  const progress = reporter.progress("frequencies", frequencies.length);
  const spectra = frequencies.map((): Float64Array[] => []);
  let job = 0;
  for await (const shots of executor.map(modellingTask, modelling, jobs, (done) =>
    progress.update(done / parts),
  )) {
    spectra[Math.floor(job++ / parts)].push(...shots);
  }
  progress.finish();
  if (request.snr !== undefined) addNoise(spectra, request.snr, request.seed ?? 1);
  return spectraTable(request, frequencies, spectra);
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
