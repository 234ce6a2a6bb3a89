/** The reasons to doubt a point of a dispersion curve. */
import { complex, minus, modulus, polar, scaled } from "../../../math/complex.js";
import { sumOf } from "../../../math/statistics.js";
import { dot, largestMagnitude } from "../../../math/vectors.js";
import type { Coupling } from "./coupling.js";
import type { Line } from "./line.js";
import type { ModeFit } from "./mode-fit.js";
import { beamOf } from "./phase-shift.js";

export type Doubt = "one end" | "another mode" | "near field" | "aliased" | "cut short" | "unresolved";

/** Another wave is named from this share of the mode's amplitude on. */
const INTERFERING = 0.4;

/** Whether the residuals hold a wave of their own: a faster one, or one up to half as slow again. */
function holdsAnotherMode(line: Line, fit: ModeFit): boolean {
  const left = line.traces.map((_, i) => {
    const ratio = minus(
      polar(Math.exp(Math.min(5, fit.amplitudeResiduals[i])), fit.phaseResiduals[i]),
      complex(1),
    );
    return scaled(ratio, 1 / Math.max(1, modulus(ratio)));
  });
  const step = Math.PI / (4 * line.length);
  const { amplitude, chance } = beamOf(
    line,
    left,
    fit.noise.map((variance) => Number(variance < 0.3)),
    { first: -fit.wavenumber, step, count: Math.ceil((1.5 * fit.wavenumber) / step) },
  );
  // Within the mode's own peak the residuals are those of a line that is not uniform.
  const apart = amplitude.filter((_, i) => Math.abs(i * step - fit.wavenumber) * line.length > 2 * Math.PI);
  return largestMagnitude(apart) > Math.max(INTERFERING, chance);
}

/** `reach` is how far the mode's energy goes before the record ends. `hasRival` is what the image says of other modes. */
export function doubtsOf(
  line: Line,
  fit: ModeFit,
  coupling: Coupling,
  reach: number,
  hasRival: boolean,
): Doubt[] {
  const wavelength = (2 * Math.PI) / fit.wavenumber;
  const meanOver = (value: (trace: Line["traces"][number]) => number): number =>
    dot(fit.shares, line.traces.map(value)) / sumOf(fit.shares);
  const tests: [Doubt, boolean][] = [
    ["one end", meanOver(({ receiver }) => Number(coupling.known[receiver])) < 0.5],
    ["another mode", hasRival || holdsAnotherMode(line, fit)],
    ["near field", wavelength > Math.min(line.length, meanOver(({ offset }) => offset) / 2)],
    ["aliased", wavelength < 2 * line.spacing],
    ["cut short", meanOver(({ offset }) => Number(offset > reach)) > 0.02],
  ];
  return tests.flatMap(([doubt, holds]) => (holds ? [doubt] : []));
}
