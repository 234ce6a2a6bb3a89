/** Whether the data can be compared with the start at all. What cannot would be turned into false Q. */
import { sumOf } from "../../math/statistics.js";
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import { MISFITS } from "./misfits.js";
import type { Pass } from "./objective.js";
import type { StageProblem } from "./problem.js";

/** No error in Q or velocity explains amplitudes that are off by more than this factor. */
const MAX_AMPLITUDE_RATIO = 10;

/** Refuses a grave fault, and returns a warning for a lesser one. */
export function checkStart({ data, stage, start }: StageProblem, pass: Pass): string | undefined {
  const { needsWavelet, poorFit } = MISFITS[stage.misfit];
  const sum = (key: "observedEnergies" | "modelledEnergies"): number =>
    sumOf(pass.initial.map((shot) => sumOf(shot?.[key] ?? [])));
  const ratio = Math.sqrt(sum("observedEnergies") / sum("modelledEnergies"));
  if (!Number.isFinite(ratio + pass.value)) {
    throw new DataError(
      `${data.name}: in ${start.name} no wave reaches the samples that are compared. Check the geometry, the windows and the wavelet.`,
    );
  }
  // A force and an explosion of the same wavelet differ by orders of magnitude, and other programs' files do not
  // say which they hold.
  const explosions = data.shots.some(({ shot }) => shot.source.angle === undefined);
  const remedy =
    (explosions
      ? "If the sources are forces and not explosions, give --source-angle. Otherwise give"
      : "Give") +
    " the true source with --wavelet, or use --misfit matching or source-independent, which need none.";
  const factor = needsWavelet ? Math.max(ratio, 1 / ratio) : 1;
  const scale = `${data.name}: its amplitudes are ${formatNumber(ratio, 2)} times the modelled ones`;
  if (factor > MAX_AMPLITUDE_RATIO)
    throw new DataError(
      `${scale}, so it is not in the wavelet's units, or the windows miss the arrivals. ${remedy}`,
    );
  if (factor > 2)
    return `${scale}, and the ${stage.misfit} misfit will put that down to the earth. ${remedy}`;
  if (pass.value < poorFit) return undefined;
  const suspects = `${needsWavelet ? "the wavelet, the polarity, " : ""}--source-angle and the velocities`;
  return `the start explains little of ${data.name}, so the result may be false. Check ${suspects}; --warp or low --stages can help.`;
}
