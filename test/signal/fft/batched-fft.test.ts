import fc from "fast-check";
import { expect, it } from "vitest";
import {
  envelopeOf,
  hilbertTransform,
  instantaneousFrequency,
  instantaneousPhase,
  rotatePhase,
} from "../../../src/signal/analytic.js";
import { convolveTraces, correlateTraces } from "../../../src/signal/convolution.js";
import { batchedFftSize, spectraOf, tracesOfSpectra } from "../../../src/signal/fft/batched-fft.js";
import { realFft } from "../../../src/signal/fft/fft.js";
import { dot, noise, relativeError } from "../../support/numbers.js";

const rowOf = (values, length, row) => values.subarray(row * length, (row + 1) * length);

it.each([8, 16, 32, 2048, 65536])("the batched transform of %i points agrees with fft.js", (size) => {
  const samples = noise(5 * (size - 1));
  const spectra = spectraOf(samples, size - 1, size);
  for (const row of [0, 3, 4]) {
    const { re, im } = realFft(rowOf(samples, size - 1, row), size);
    expect(
      relativeError(
        rowOf(spectra, size + 2, row),
        [...re].flatMap((value, k) => [value, im[k]]),
      ),
    ).toBeLessThan(4e-7);
  }
  expect(relativeError(tracesOfSpectra(spectra, size, size - 1), samples)).toBeLessThan(5e-7);
});

it.each([24, 40, 72, 200, 240])("the batched transform of %i points is the Fourier sum", (size) => {
  const samples = noise(size);
  const part = (i) =>
    samples.reduce(
      (sum, u, j) => sum + u * (i % 2 ? Math.sin : Math.cos)((-2 * Math.PI * j * (i >> 1)) / size),
      0,
    );
  expect(batchedFftSize(size - 1)).toBe(size);
  expect(
    relativeError(
      spectraOf(samples, size, size),
      Array.from({ length: size + 2 }, (_, i) => part(i)),
    ),
  ).toBeLessThan(4e-7);
});

it("convolution and correlation are the plain sums, with one other trace or one for each", () => {
  const length = fc.integer({ min: 1, max: 30 });
  fc.assert(
    fc.property(length, length, fc.integer({ min: 1, max: 9 }), fc.boolean(), (n, m, count, shared) => {
      const [samples, others] = [noise(count * n, 1), noise(shared ? m : count * m, 2)];
      const sums = (index) =>
        Array.from({ length: count }, (_, row) =>
          Array.from({ length: n + m - 1 }, (_, k) =>
            rowOf(others, m, shared ? 0 : row).reduce(
              (sum, other, j) => sum + other * (rowOf(samples, n, row)[index(k, j)] ?? 0),
              0,
            ),
          ),
        ).flat();
      expect(
        relativeError(
          convolveTraces(samples, n, others, m),
          sums((k, j) => k - j),
        ),
      ).toBeLessThan(1e-6);
      expect(
        relativeError(
          correlateTraces(samples, n, others, m),
          sums((k, j) => j + k - (m - 1)),
        ),
      ).toBeLessThan(1e-6);
    }),
  );
});

it("a dead trace stays dead beside a loud one and a corrupt one", () => {
  const samples = noise(3 * 51)
    .map((value) => 1e20 * value)
    .fill(0, 51, 102)
    .fill(NaN, 102, 103);
  expect(rowOf(envelopeOf(samples, 51), 51, 1)).toEqual(new Float32Array(51));
});

it("the attributes of a modulated cosine are its amplitude, phase and frequency", () => {
  const [length, dt, frequency] = [400, 0.004, 70];
  const bell = (i) => Math.exp(-(((i - 200) / 40) ** 2));
  const wave = (degrees) =>
    Float32Array.from(
      { length },
      (_, i) => bell(i) * Math.cos(2 * Math.PI * frequency * (i - 200) * dt + (degrees * Math.PI) / 180),
    );
  expect(
    relativeError(
      envelopeOf(wave(30), length),
      Array.from({ length }, (_, i) => bell(i)),
    ),
  ).toBeLessThan(1e-6);
  expect(relativeError(hilbertTransform(wave(0), length), wave(-90))).toBeLessThan(1e-6);
  expect(relativeError(rotatePhase(wave(30), length, 45), wave(75))).toBeLessThan(1e-6);
  expect(instantaneousPhase(wave(30), length)[200]).toBeCloseTo(30, 3);
  instantaneousFrequency(wave(30), length, dt)
    .subarray(140, 260)
    .forEach((value) => expect(value).toBeCloseTo(frequency, 2));
});

it("the Hilbert transform's adjoint is its negative, and a spike does not wrap round", () => {
  const [a, b] = [noise(101, 1), noise(101, 2)];
  expect(dot(hilbertTransform(a, 101), b)).toBeCloseTo(-dot(a, hilbertTransform(b, 101)), 4);
  expect(hilbertTransform(new Float32Array(100).fill(1, 0, 1), 100)[99]).toBeCloseTo(2 / (99 * Math.PI), 6);
});
