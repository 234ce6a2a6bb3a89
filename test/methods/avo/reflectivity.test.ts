import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { minus, modulus } from "../../../src/math/complex.js";
import { lossFactor, reflectionCoefficient } from "../../../src/methods/avo/reflectivity.js";
import { reference } from "../../support/fixtures.js";

const rock = (vp, vs, rho, qp = Infinity, qs = Infinity) => ({ vp, vs, rho, qp, qs });
const g = lossFactor(45, 30);

it("two fluids reflect as Rayleigh found, wholly and with a leading phase past the critical angle", () => {
  const [upper, lower] = [rock(1500, 0, 1000), rock(2000, 0, 1800)];
  const [cosine, sine] = [Math.cos(Math.PI / 6), (2000 / 1500) * Math.sin(Math.PI / 6)];
  const [z1, z2] = [1.5e6 / cosine, 3.6e6 / Math.sqrt(1 - sine ** 2)];
  expect(reflectionCoefficient(upper, lower, 30, g, "exact").re).toBeCloseTo((z2 - z1) / (z2 + z1), 7);
  const beyond = reflectionCoefficient(upper, lower, 60, g, "exact");
  expect(modulus(beyond)).toBeCloseTo(1, 7);
  expect(beyond.im).toBeGreaterThan(0);
});

it("the linear coefficient's error falls as the square of the contrast, and the printed one's only in step with it", () => {
  const error = (size, method) => {
    const upper = rock(2500, 1200, 2200);
    const lower = rock(2500 * (1 + size), 1200 * (1 + 2 * size), 2200 * (1 - size), 1 / size, 2 / size);
    return modulus(
      minus(
        reflectionCoefficient(upper, lower, 25, g, method),
        reflectionCoefficient(upper, lower, 25, g, "exact"),
      ),
    );
  };
  expect(error(1e-3, "linear") / error(1e-4, "linear")).toBeCloseTo(100, -1);
  expect(error(1e-3, "printed") / error(1e-4, "printed")).toBeCloseTo(10, 0);
});

it("all three coefficients match the reference values", () => {
  const known = JSON.parse(readFileSync(reference("avo/reflectivity.json"), "utf8"));
  const errors = known.interfaces.flatMap((each) =>
    Object.entries({ exact: each.exact, linear: each.linearised, printed: each.paper }).flatMap(
      ([method, { re, im }]) =>
        known.angles.flatMap((angle, a) =>
          known.frequencies.map((frequency, f) => {
            const found = reflectionCoefficient(
              each.upper,
              each.lower,
              angle,
              lossFactor(frequency, known.reference_frequency),
              method,
            );
            return modulus(minus(found, { re: re[a][f], im: im[a][f] }));
          }),
        ),
    ),
  );
  expect(errors.length).toBeGreaterThan(100);
  expect(Math.max(...errors)).toBeLessThan(1e-12);
});
