/** The slope of a dispersion curve, which turns decay with distance into decay with time. */
import { leastSquares } from "../../../math/least-squares.js";
import { dot } from "../../../math/vectors.js";

interface Point {
  readonly frequency: number;
  readonly wavenumber: number;
  readonly wavenumberError: number;
}

/** The window grows until the slope is this precise, or until it reaches this far in ln f. */
const [PRECISION, MAX_REACH] = [0.01, 0.35];
const MIN_POINTS = 5;

/** d ln k / d ln f, which is phase velocity over group velocity, from a parabola through the nearest points. */
export function logSlope(points: readonly Point[], at: Point): { slope: number; error: number } {
  const nearest = points
    .map(({ frequency, wavenumber, wavenumberError }) => {
      const x = Math.log(frequency / at.frequency);
      const value = Math.log(wavenumber / at.wavenumber);
      return { row: [1, x, x * x], value, weight: 1 / (1e-8 + (wavenumberError / wavenumber) ** 2) };
    })
    .sort((a, b) => Math.abs(a.row[1]) - Math.abs(b.row[1]));
  for (let count = MIN_POINTS; ; count++) {
    const used = nearest.slice(0, count);
    const fit = leastSquares(used);
    if (!fit) return { slope: NaN, error: NaN };
    const misfit = used.reduce(
      (sum, { row, value, weight }) => sum + weight * (dot(row, fit.solution) - value) ** 2,
      0,
    );
    const error = Math.sqrt(fit.covariance()[4] * Math.max(1, misfit / Math.max(1, used.length - 3)));
    const slope = fit.solution[1];
    if (error >= PRECISION * slope && Math.abs(nearest[count]?.row[1]) < MAX_REACH) continue;
    // A cubic shows what the parabola misses where the curve bends, so far as that stands out of the noise.
    const cubic = leastSquares(used.map(({ row, ...rest }) => ({ ...rest, row: [...row, row[1] ** 3] })));
    const bias = cubic ? (cubic.solution[1] - slope) ** 2 - (cubic.covariance()[5] - fit.covariance()[4]) : 0;
    return { slope, error: Math.sqrt(error ** 2 + Math.max(0, bias)) };
  }
}
