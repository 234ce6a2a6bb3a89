import { describe, expect, it } from "vitest";
import { adjointBorn, born, imageOf, scatteringPotential } from "../../src/helmholtz/born.js";
import { BACK_ENDS } from "../support/compilers.js";
import { dotTestError } from "../support/dot-test.js";
import { relativeError } from "../support/numbers.js";
import { at, earthOf } from "../waves/cases.js";
import { operatorOf } from "./cases.js";

const grid = { nx: 41, nz: 37, dx: 20 };
const earth = earthOf(grid, {
  vp: (x, z) => 2000 + z + 0.2 * x,
  qp: (x) => 20 + x / 20,
  rho: (x, z) => 1800 + 200 * Math.sin((x + 2 * z) / 150),
});
const sources = [
  { x: 105, z: 33 },
  { x: 600, z: 40, angle: 20 },
];
const receivers = at(
  [
    [30, 30],
    [333, 47],
    [710, 690],
  ],
  "p",
  "vz",
);
const lanes = sources.map(() => ({ receivers }));
const { bump } = earthOf(grid, {
  bump: (x, z) => Math.max(0, 1 - ((x - 420) ** 2 + (z - 350) ** 2) / 130 ** 2),
}).fields;
const cases = ["velocity", "attenuation", "density"].flatMap((parameter) =>
  [false, true].map((freeSurface) => ({ parameter, freeSurface })),
);

function bornFor(compiler, parameter, freeSurface) {
  const { waves, setting } = operatorOf(earth, 12, {
    compiler,
    freeSurface,
    qLaw: "constant",
    referenceFrequency: 30,
  });
  const [field, scratch] = waves.solver.blocks;
  const data = (medium) => {
    waves.factorise(medium, 12).radiate(field, scratch, sources);
    return sources.flatMap((_, lane) => [...waves.record(field, lane, receivers)]);
  };
  data(setting.medium);
  const forward = (change) =>
    born(waves, field, scatteringPotential(waves, waves.solver.maps[0], parameter, change), lanes).flatMap(
      (values) => [...values],
    );
  const adjoint = (values) => {
    const parts = lanes.map((lane, i) => ({
      ...lane,
      weight: 1,
      values: values.slice(2 * i * receivers.length, 2 * (i + 1) * receivers.length),
    }));
    adjointBorn(waves, field, waves.solver.maps[1].fill(0), parts);
    return imageOf(waves, waves.solver.maps[1], parameter);
  };
  return { medium: setting.medium, data, forward, adjoint };
}

describe.each(BACK_ENDS)("the $name Born operator", ({ compiler, missing }) => {
  it.skipIf(missing).each(cases)(
    "passes the dot test for $parameter (free surface $freeSurface)",
    ({ parameter, freeSurface }) => {
      expect(dotTestError(bornFor(compiler, parameter, freeSurface), bump.length)).toBeLessThan(1e-5);
    },
  );
});

it.each(cases)(
  "Born data are the derivative of the data in $parameter (free surface $freeSurface)",
  ({ parameter, freeSurface }) => {
    const { medium, data, forward } = bornFor(undefined, parameter, freeSurface);
    const linear = forward(bump);
    const errorAt = (step) => {
      const [above, below] = [step, -step].map((each) =>
        data({
          ...medium,
          [parameter]: medium[parameter].map((value, node) =>
            parameter === "attenuation" ? value + each * bump[node] : value * Math.exp(each * bump[node]),
          ),
        }),
      );
      return relativeError(
        above.map((value, i) => (value - below[i]) / (2 * step)),
        linear,
      );
    };
    expect(errorAt(parameter === "density" ? 0.03 : 0.005)).toBeLessThan(0.002);
  },
);
