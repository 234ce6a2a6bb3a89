/** Signs that a schedule's result is not to be trusted. */
import { median } from "../../../math/statistics.js";
import type { Reporter } from "../../../messages/reporter.js";
import { formatNumber } from "../../../messages/words.js";
import type { JointProblem } from "./problem.js";
import type { Outcome } from "./runner.js";
import type { SpectralFit } from "./spectra.js";

/** A point source gives −½, of which an inverted earth may have taken up half. */
const MIN_POWER = 0.15;
const MIN_ERRORS = 3;

export function warnOfSpreading(
  { data, settings, start }: JointProblem,
  ofStart: SpectralFit,
  ofResult: SpectralFit,
  reporter: Reporter,
): void {
  const sign = settings.pointSource || start.grid.y ? 1 : -1;
  const exceeds = ({ spreading }: SpectralFit, least: number, errors = MIN_ERRORS): boolean =>
    spreading !== undefined && sign * spreading.power > Math.max(least, errors * spreading.error);
  // A wrong start focuses waves wrongly too, so what it shows has to outlast the inversion.
  const isWrong =
    exceeds(ofResult, MIN_POWER) ||
    (exceeds(ofStart, 2 * MIN_POWER, 2) && exceeds(ofResult, MIN_POWER / 3, 1));
  if (!isWrong) return;
  if (start.grid.y)
    return reporter.warn(
      `${data.name}: its amplitudes fall too slowly with offset for point sources, which turns into false Q. ` +
        "Undo any gain or 3D-to-2D correction, or use a 2D earth.",
    );
  reporter.warn(
    settings.pointSource
      ? `${data.name}: after --point-source its amplitudes fall too slowly with offset, which turns into false Q. ` +
          "Leave the flag out if the records were already corrected or modelled in 2D, and undo any gain."
      : `${data.name}: the residual grows with offset at every frequency, as a point source's would, and that turns into false Q. ` +
          "Give --point-source.",
  );
}

/** Above this share of unexplained energy, the residual is far larger than all that Q does. */
const POOR_FIT = 0.5;
/** As a multiple of the median shot's misfit. */
const POOR_SHOT = 3;
/** A misfit under this is no sign of a fault, however well the other shots are fitted. */
const GOOD_FIT = 0.005;

export function warnOfPoorFit(
  { data }: JointProblem,
  { misfit, ofShots }: Outcome,
  reporter: Reporter,
): void {
  if (misfit > POOR_FIT)
    reporter.warn(
      `the result leaves ${formatNumber(100 * misfit, 2)}% of the energy of ${data.name} unexplained, so it may be false. ` +
        "Check the starting velocities, --source-angle, --component and --free-surface.",
    );
  const typical = median(ofShots.filter(Number.isFinite));
  const poor = data.shots
    .filter((_, shot) => ofShots[shot] > Math.max(GOOD_FIT, POOR_SHOT * typical))
    .map(({ number }) => number);
  if (poor.length > 0)
    reporter.warn(
      `the misfit of shot${poor.length > 1 ? "s" : ""} ${poor.slice(0, 20).join(", ")}${poor.length > 20 ? " and more" : ""} is over ${POOR_SHOT} times the median. ` +
        "Check the positions and traces, or choose the others with --shots.",
    );
}
