import { expect, it } from "vitest";
import { seededRandom } from "../../../src/math/random.js";
import { spectrumAt } from "../../../src/signal/fft/nonuniform.js";

it.each([0, 1, 256, 257, 512, 1501])(
  "the spectrum of %d samples at any frequency is their Fourier sum",
  (length) => {
    const random = seededRandom(length);
    const values = Array.from({ length }, () => random.gaussian());
    const angles = Float64Array.of(0, 1e-3, 0.4, Math.PI / 2, 2.71, 3.14, Math.PI);
    const { re, im } = spectrumAt(values, angles);
    angles.forEach((angle, k) => {
      expect(re[k]).toBeCloseTo(
        values.reduce((sum, value, j) => sum + value * Math.cos(angle * j), 0),
        7,
      );
      expect(im[k]).toBeCloseTo(
        values.reduce((sum, value, j) => sum - value * Math.sin(angle * j), 0),
        7,
      );
    });
  },
);
