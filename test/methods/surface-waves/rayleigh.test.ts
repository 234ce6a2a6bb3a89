import { expect, it } from "vitest";
import { complex, minus, modulus, over, scaled, squareRoot } from "../../../src/math/complex.js";
import { fundamentalMode } from "../../../src/methods/surface-waves/layers/rayleigh.js";
import { layersFrom, REFERENCE, SOIL } from "./cases.js";

const wavenumber = (layers, f, guess?) => fundamentalMode(layers, f, REFERENCE, guess).wavenumber;
const speed = (layers, f) => (2 * Math.PI * f) / wavenumber(layers, f).re;
const apart = (a, b) => modulus(minus(a, b)) / modulus(b);

/** The root of Rayleigh's equation for a Poisson's ratio of 1/4. */
const POISSON = Math.sqrt(2 - 2 / Math.sqrt(3));
const poisson = (top, vs, q?) => [top, Math.sqrt(3) * vs, vs, 2000, q];

const LID = layersFrom([
  [0, 440, 220, 1850, 25],
  [2, 320, 160, 1850, 10],
  [6, 600, 300, 1850, 30],
]);

it.each([0.1, 25, 5000])("a half-space, however it is cut into layers, has Rayleigh's root at %s Hz", (f) => {
  for (const tops of [[0], [0, 0.01, 3, 400]]) {
    const layers = (q?) => layersFrom(tops.map((top) => poisson(top, 200, q)));
    expect(Math.abs(speed(layers(), f) / (200 * POISSON) - 1)).toBeLessThan(1e-7);
    // With one Q for P and S, the root is the same share of the complex S velocity.
    const stiffness = scaled(complex(1, 1 / 4), (f / REFERENCE) ** ((2 / Math.PI) * Math.atan(1 / 4)));
    const exact = over(complex((2 * Math.PI * f) / (200 * POISSON)), squareRoot(stiffness));
    expect(apart(wavenumber(layers(4), f), exact)).toBeLessThan(1e-7);
  }
});

// Frequency, k and α by finite elements in depth: 120 and 240 thin layers, extrapolated to none.
it.each([
  [
    "soil",
    SOIL,
    [
      [8, 0.200447, 0.00504126],
      [20, 0.715607, 0.0325714],
      [80, 3.256672, 0.135908],
    ],
  ],
  [
    "soil on rock, where two modes nearly touch",
    layersFrom([
      [0, 300, 150, 1800, 10],
      [4, 800, 400, 2000, 40],
    ]),
    [
      [14, 0.3063706, 0.0151437],
      [16, 0.4416081, 0.0691464],
      [18, 0.6288282, 0.0692957],
    ],
  ],
  [
    "a stiff layer over a soft one",
    LID,
    [
      [12, 0.3896942, 0.024983],
      [45, 1.55606, 0.0642183],
      [70, 2.51974, 0.135484],
      [200, 7.281485, 0.367239],
    ],
  ],
  [
    "saturated soil with a Q of 5",
    layersFrom([
      [0, 260, 130, 1700, 5],
      [1.5, 1500, 170, 1950, 8],
      [9, 1800, 450, 2100, 50],
    ]),
    [
      [7, 0.1263111, 0.0152118],
      [30, 1.268883, 0.117003],
    ],
  ],
])("the wavenumbers of %s are those of the thin-layer method", (_, layers, values) => {
  for (const [f, k, alpha] of values)
    expect(apart(wavenumber(layers, f), complex(k, -alpha)), `${f} Hz`).toBeLessThan(1e-4);
});

it("a thousand wavelengths down, a faster half-space is not felt", () => {
  const layers = layersFrom([poisson(0, 150), poisson(30, 900)]);
  expect(Math.abs(speed(layers, 5000) / (150 * POISSON) - 1)).toBeLessThan(1e-7);
});

it("at high frequencies the slowest mode is half an S wavelength across the buried soft layer, among many close ones", () => {
  const layers = layersFrom([poisson(0, 400), poisson(2, 160), poisson(6, 500)]);
  for (const f of [1000, 4000]) {
    const across = Math.sqrt(((2 * Math.PI * f) / 160) ** 2 - wavenumber(layers, f).re ** 2);
    expect(Math.abs((across * 4) / Math.PI - 1)).toBeLessThan(0.02);
  }
});

it("a stiff layer on a soft half-space traps no short waves", () => {
  const layers = layersFrom([poisson(0, 400), poisson(2, 160)]);
  expect(speed(layers, 0.5)).toBeLessThan(160);
  expect(fundamentalMode(layers, 100, REFERENCE)).toBeUndefined();
});

it("a guess that lies on a higher mode still gives the fundamental", () => {
  const exact = wavenumber(LID, 120);
  for (const share of [0.6, 0.7, 0.8, 0.9, 0.95, 1.3])
    expect(apart(wavenumber(LID, 120, scaled(exact, share)), exact)).toBeLessThan(1e-6);
});

it.each([9, 60])("the sensitivities at %s Hz are the central differences", (f) => {
  const mode = fundamentalMode(LID, f, REFERENCE);
  mode.sensitivities().forEach((derivatives, i) => {
    for (const [name, derivative] of Object.entries(derivatives)) {
      const moved = (step) => {
        const value = name.startsWith("v") ? LID[i][name] * Math.exp(step) : LID[i][name] + step;
        return wavenumber(LID.with(i, { ...LID[i], [name]: value }), f);
      };
      const difference = scaled(minus(moved(1e-4), moved(-1e-4)), 1 / 2e-4);
      expect(modulus(minus(derivative, difference)), `${name} of layer ${i}`).toBeLessThan(
        1e-4 * mode.wavenumber.re,
      );
    }
  });
});
