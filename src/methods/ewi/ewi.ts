/** The course of a frequency-domain inversion: sweeps, with the misfit, coverage and fit after each. */
import type { Earth } from "../../data/earth.js";
import { tableFrom, type Table } from "../../data/table.js";
import { sensitivityOf } from "../../helmholtz/born.js";
import type { Medium } from "../../helmholtz/medium.js";
import { regridded } from "../../helmholtz/setting.js";
import { PENALTIES } from "../../helmholtz/spectra/residual.js";
import { shotGroups, shotJobs, spreadsOf } from "../../helmholtz/spectra/spectra.js";
import { iterate, type Iterate, type Method, type RunContext } from "../../inversion/iterate.js";
import { coverageOf, inversionResult, type Fit } from "../../inversion/result.js";
import { geometricMean, sumOf } from "../../math/statistics.js";
import { addScaled, dot } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import type { Executor } from "../../parallel/executor.js";
import { resultsOf, stacked } from "./frequency-update.js";
import { appraisalTask } from "./misfit-tasks.js";
import { modesTask, type ReceiverModes } from "./modes-task.js";
import { sweep, type Problem, type Swept } from "./sweep.js";
import { invertedFields } from "./unknowns.js";

/** The modes cost as much as several sweeps, so they are renewed only when they misjudge by more than this. */
const MAX_STALENESS = 0.3;
const MAX_MISFIT = 0.5;
/** Below this the data are fitted to 1% in amplitude, the operator's own accuracy, and a rise says nothing. */
const NEGLIGIBLE_MISFIT = 1e-4;

interface Appraised {
  /** The share of the data's energy that is left, as a mean over the frequencies. */
  readonly misfit: number;
  readonly coverage: Float32Array;
  readonly fit: Fit;
  /** Interleaved complex numbers, by shot and then frequency. */
  readonly sources: Float64Array;
}

interface State extends Swept {
  /** The earth that the receivers' modes are those of. */
  readonly modesOf: Medium;
  readonly appraised: Appraised;
}

interface EwiContext extends RunContext {
  /** More columns for the history, from the fields so far. They steer nothing. */
  readonly score?: (fields: Readonly<Record<string, Float32Array>>) => Record<string, number>;
}

const amplitudes = (values: ArrayLike<number>): number[] =>
  Array.from({ length: values.length / 2 }, (_, i) => Math.hypot(values[2 * i], values[2 * i + 1]));

async function appraise(
  problem: Problem,
  medium: Medium,
  receptions: readonly ReceiverModes[],
  executor: Executor,
): Promise<Appraised> {
  const {
    setting: { earth, mesh },
    spectra,
  } = problem;
  const { frequencies, shots, scales, sourceKnown } = spectra;
  const groups = shotGroups(shots.length);
  const jobs = frequencies.flatMap((frequency, f) =>
    shotJobs(spectra, f).map((job) => ({ frequency, shots: job })),
  );
  const results = await resultsOf(executor.map(appraisalTask, { mesh, medium, sourceKnown }, jobs));
  const [sensitivity, sources] = [
    new Float64Array(medium.velocity.length),
    new Float64Array(2 * shots.length * frequencies.length),
  ];
  const [observed, modelled]: number[][][] = [[], []];
  let misfit = 0;
  frequencies.forEach((frequency, f) => {
    const parts = results.slice(f * groups.length, (f + 1) * groups.length);
    const energy = sumOf(shots.map(({ values }) => dot(values[f], values[f])));
    misfit += sumOf(parts.map((part) => part.misfit)) / energy / frequencies.length;
    const illumination = stacked(parts.map((part) => part.illumination));
    addScaled(
      sensitivity,
      frequency ** 4 / energy,
      sensitivityOf(illumination, receptions[f].illumination, medium.velocity),
    );
    groups.forEach((group, g) =>
      parts[g].sources.forEach(({ re, im }, i) =>
        sources.set([re * scales[f], im * scales[f]], 2 * (group[i] * frequencies.length + f)),
      ),
    );
    observed.push(
      amplitudes(shots[groups[0][groups[0].length >> 1]].values[f]).map((value) => value * scales[f]),
    );
    modelled.push(amplitudes(parts[0].modelled).map((value) => value * scales[f]));
  });
  const coverage = regridded(coverageOf(sensitivity), mesh.grid, earth.grid);
  return {
    misfit,
    coverage,
    sources,
    fit: {
      rows: frequencies.length,
      observed: Float32Array.from(observed.flat()),
      modelled: Float32Array.from(modelled.flat()),
    },
  };
}

/** A table from another program, or in another unit, is not the field of a unit source. */
function checkUnitSource({ spectra }: Problem, { fit: { observed, modelled } }: Appraised): void {
  const ratio = Math.sqrt(dot(observed, observed) / dot(modelled, modelled));
  if (!spectra.sourceKnown || !(ratio > 10 || ratio < 0.1) || ratio === 0) return;
  throw new DataError(
    `${spectra.name}: the data are ${formatNumber(ratio, 2)} times as strong as a unit source's field in the start. Give --source estimate.`,
  );
}

/** The result, and the source that fits each shot and frequency best. */
export async function invertSpectra(
  problem: Problem,
  iterations: number,
  means: EwiContext,
): Promise<{ earth: Earth; sources: Table }> {
  const { setting, spectra, unknowns, strategy } = problem;
  const { executor, reporter } = means;
  const fieldsOf = (medium: Medium): Record<string, Float32Array> =>
    invertedFields(setting, unknowns, strategy.parameters, medium);

  let known: { medium: Medium; receptions: ReceiverModes[] } | undefined;
  async function receptionsOf(medium: Medium, report?: (share: number) => void): Promise<ReceiverModes[]> {
    if (known?.medium === medium) return known.receptions;
    known = undefined;
    const tolerance = Math.min(PENALTIES.least, strategy.penalty ?? 1);
    const shared = {
      mesh: setting.mesh,
      medium,
      free: unknowns.free.velocity,
      spreads: spreadsOf(spectra),
      tolerance,
    };
    const receptions = await resultsOf(
      executor.map(modesTask, shared, spectra.frequencies, (done) =>
        report?.(done / spectra.frequencies.length),
      ),
    );
    known = { medium, receptions };
    return receptions;
  }

  async function settled(swept: Swept, modesOf: Medium): Promise<Iterate<State>> {
    const appraised = await appraise(problem, swept.medium, await receptionsOf(modesOf), executor);
    if (!Number.isFinite(appraised.misfit))
      throw new DataError(
        `${spectra.name}: the inversion diverged. Raise --penalty, or leave it to be chosen.`,
      );
    const weights = { penalty: geometricMean(swept.penalties), total_variation: swept.totalVariation };
    return {
      state: { ...swept, modesOf, appraised },
      figures: { misfit: appraised.misfit, ...weights, ...means.score?.(fieldsOf(swept.medium)) },
    };
  }

  const method: Method<State> = {
    async start(report) {
      await receptionsOf(unknowns.start, report);
      const penalties = spectra.frequencies.map(() => strategy.penalty ?? PENALTIES.least);
      const first = await settled(
        { medium: unknowns.start, penalties, totalVariation: 0, staleness: 0 },
        unknowns.start,
      );
      checkUnitSource(problem, first.state.appraised);
      return first;
    },
    async advance(state, _, report) {
      const modesOf = state.staleness > MAX_STALENESS ? state.medium : state.modesOf;
      return settled(await sweep(problem, state, await receptionsOf(modesOf), executor, report), modesOf);
    },
    earth({ medium, appraised: { coverage, fit } }, history) {
      const { qLaw, referenceFrequency } = medium;
      // A law that was only the default for want of a reference frequency is not forced on later tools.
      const stated = referenceFrequency === undefined ? {} : { qLaw, referenceFrequency };
      const result = inversionResult(setting.earth, { fields: fieldsOf(medium), coverage, history, fit });
      const frequencies = { shape: [fit.rows], values: Float64Array.from(spectra.frequencies) };
      return { ...result, ...stated, attachments: { ...result.attachments, "fit/frequencies": frequencies } };
    },
  };
  const { state, history } = await iterate(method, iterations, reporter, means.checkpoints);
  const left = state.appraised.misfit;
  if (iterations > 0 && (left > Math.max(history.misfit[0], NEGLIGIBLE_MISFIT) || left > MAX_MISFIT)) {
    reporter.warn(
      `the misfit went from ${formatNumber(history.misfit[0], 2)} to ${formatNumber(left, 2)} of the data's energy, ` +
        "so the result is not to be trusted. " +
        "Mute S and surface waves, and start from a better velocity or from lower frequencies.",
    );
  }
  const pairs = spectra.shots.flatMap(({ number }) =>
    spectra.frequencies.map((frequency) => [number, frequency]),
  );
  const part = (which: number): number[] => pairs.map((_, i) => state.appraised.sources[2 * i + which]);
  return {
    earth: method.earth(state, history),
    sources: tableFrom({
      shot: pairs.map(([shot]) => shot),
      frequency: pairs.map(([, frequency]) => frequency),
      re: part(0),
      im: part(1),
    }),
  };
}
