import { expect, it } from "vitest";
import { checkEarth } from "../../src/data/earth-check.js";

/** Rock everywhere, but for the given values at x = 110 m, z = 5 m. */
function earthWith(odd, everywhere = {}) {
  const usual = {
    vp: 3000,
    vs: 1500,
    rho: 2000,
    qp: 50,
    qs: 30,
    epsilon: 0.1,
    delta: 0.05,
    epsilon_q: 0,
    delta_q: -2,
    ...everywhere,
  };
  const fields = Object.entries(usual).map(([name, value]) => [
    name,
    new Float32Array(6).fill(value).fill(odd[name] ?? value, 3, 4),
  ]);
  const grid = { x: { count: 3, step: 10, first: 100 }, z: { count: 2, step: 5, first: 0 } };
  return { kind: "earth", name: "e.h5", grid, fields: Object.fromEntries(fields) };
}

it.each([
  [{ vp: NaN }, "vp is NaN"],
  [{ vp: 0 }, "vp is 0"],
  [{ vs: -1 }, "vs is -1"],
  [{ rho: Infinity }, "rho is Infinity"],
  [{ qp: -20 }, "qp is -20"],
  [{ qs: 0 }, "qs is 0"],
  [{ vs: 2700 }, "vs is 2700 where vp is 3000"],
  [{ epsilon: -0.5 }, "epsilon is -0.5"],
  [{ delta: -0.4 }, "epsilon is 0.1 and delta -0.4"],
  [{ delta: 1 }, "epsilon is 0.1 and delta 1"],
  [{ vs: 0, delta: 0.12 }, "epsilon is 0.1 and delta 0.12"],
  [{ epsilon_q: -1.5 }, "epsilon_q is -1.5"],
])("%o is refused, with its place", (odd, fault) => {
  expect(() => checkEarth(earthWith(odd))).toThrow(`e.h5: ${fault} at x = 110 m, z = 5 m.`);
});

it.each([
  [{ qp: Infinity }],
  [{ vs: 0, qs: NaN }],
  [{ vs: 0, delta: 0.1 }],
  [{ delta: 0.3 }],
  [{ vp: 340, vs: 0, rho: 1.2 }],
])("%o is sound", (odd) => {
  expect(() => checkEarth(earthWith(odd))).not.toThrow();
});

it("km/s and g/cm3 are recognised", () => {
  expect(() => checkEarth(earthWith({}, { vp: 3, vs: 1.5 }))).toThrow(
    "vp is at most 3, which looks like km/s",
  );
  expect(() => checkEarth(earthWith({}, { vs: 1.5 }))).toThrow("vs is at most 1.5, which looks like km/s");
  expect(() => checkEarth(earthWith({}, { rho: 2.2 }))).toThrow("looks like g/cm3");
});
