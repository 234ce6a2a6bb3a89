import { expect, it } from "vitest";
import { smoothGaussian } from "../../src/logs/smoothing.js";

it.each([5, 100])(
  "a Gaussian of %d rows scales a sine by exp(−k²σ²/2), and leaves gaps and zeros as they are",
  (width) => {
    const k = 1 / width;
    const series = Float64Array.from({ length: 30 * width }, (_, row) =>
      row < 20 * width ? 2 + Math.sin(k * row) : 0,
    );
    series[width] = NaN;
    const smooth = smoothGaussian(series, width);
    for (const row of [7 * width, 11 * width + 3])
      expect(smooth[row]).toBeCloseTo(2 + Math.exp(-0.5) * Math.sin(k * row), 3);
    expect([smooth[width], smooth[28 * width]]).toEqual([NaN, 0]);
    expect(smooth.filter(Number.isNaN)).toHaveLength(1);
  },
);
