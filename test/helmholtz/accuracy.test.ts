import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { slownessFactor } from "../../src/helmholtz/medium.js";
import { multiplied } from "../../src/helmholtz/spectra/residual.js";
import { fourierSums } from "../../src/helmholtz/spectra/spectra-traces.js";
import { complex, minus, over, plus, scaled, times } from "../../src/math/complex.js";
import { sourceStrength } from "../../src/methods/migration/least-squares.js";
import { BACK_ENDS } from "../support/compilers.js";
import { reference } from "../support/fixtures.js";
import { relativeError } from "../support/numbers.js";
import { at, earthOf, experiment } from "../waves/cases.js";
import { green, interleaved, operatorOf, worstError } from "./cases.js";

const fan = (source, radii) =>
  radii.flatMap((r) =>
    [0, 13, 30, 45, 71, 90].map((a) => ({
      x: source.x + r * Math.cos(a / 57.3),
      z: source.z + r * Math.sin(a / 57.3),
    })),
  );

describe.each(BACK_ENDS)("$name Helmholtz fields", ({ compiler, missing }) => {
  it.skipIf(missing).each([1, 2])("match reference %i within one per cent at every receiver", (number) => {
    const { grid, vp, qp, frequency, source, receivers, re, im } = JSON.parse(
      readFileSync(reference(`helmholtz/green-${number}.json`), "utf8"),
    );
    const actual = operatorOf(earthOf(grid, { vp, qp }), frequency, { compiler }).field(source, receivers);
    expect(
      worstError(
        actual,
        re.map((value, i) => complex(value, im[i])),
      ),
    ).toBeLessThan(0.01);
  });

  it.skipIf(missing)("match Hankel's function between the nodes, at 8 points a wavelength", () => {
    const source = { x: 133, z: 61.7 };
    const receivers = fan(source, [230, 1111, 2200]);
    const actual = operatorOf(earthOf({ nx: 101, nz: 97, dx: 25 }, { vp: 2000, qp: 30 }), 10, {
      compiler,
    }).field(source, receivers);
    expect(
      worstError(
        actual,
        receivers.map((to) => green(complex(2000, 2000 / 60), 10, source, to)),
      ),
    ).toBeLessThan(0.005);
  });
});

it("a lossless wave that grazes the PML for 50 wavelengths is not disturbed by it", () => {
  const source = { x: 0, z: 0 };
  const receivers = [300, 2010, 5000, 10000].map((x) => ({ x, z: 10 }));
  const actual = operatorOf(earthOf({ nx: 401, nz: 5, dx: 25 }, { vp: 2000 }), 10).field(source, receivers);
  expect(
    worstError(
      actual,
      receivers.map((to) => green(complex(2000), 10, source, to)),
    ),
  ).toBeLessThan(0.01);
});

it("cells that are not square give the same field", () => {
  const source = { x: 100, z: 100 };
  const receivers = fan(source, [300, 800]);
  const actual = operatorOf(earthOf({ nx: 41, nz: 61, dx: 25, dz: 17 }, { vp: 2000 }), 10).field(
    source,
    receivers,
  );
  expect(
    worstError(
      actual,
      receivers.map((to) => green(complex(2000), 10, source, to)),
    ),
  ).toBeLessThan(0.01);
});

it("a free surface adds the source's negative mirror image", () => {
  const source = { x: 200, z: 31 };
  const receivers = [{ x: 400, z: 12 }, ...fan(source, [400, 1000])];
  const actual = operatorOf(earthOf({ nx: 61, nz: 51, dx: 25 }, { vp: 2000 }), 10, {
    freeSurface: true,
  }).field(source, receivers);
  const exact = receivers.map((to) =>
    minus(green(complex(2000), 10, source, to), green(complex(2000), 10, { x: 200, z: -31 }, to)),
  );
  expect(relativeError(actual, interleaved(exact))).toBeLessThan(0.005);
});

it("a step in density alone reflects (ρ₂ − ρ₁)/(ρ₂ + ρ₁) at every angle", () => {
  const source = { x: 100, z: 100 };
  const receivers = [300, 500, 800].flatMap((x) => [
    { x, z: 100 },
    { x, z: 600 },
  ]);
  const earth = earthOf({ nx: 91, nz: 71, dx: 10 }, { vp: 2000, rho: (_, z) => (z < 355 ? 1500 : 2500) });
  const from = (point, to) => green(complex(2000), 10, point, to);
  const exact = receivers.map((to) =>
    to.z > 355
      ? scaled(from(source, to), 1.25)
      : plus(from(source, to), scaled(from({ x: 100, z: 610 }, to), 0.25)),
  );
  expect(relativeError(operatorOf(earth, 10).field(source, receivers), interleaved(exact))).toBeLessThan(
    0.015,
  );
});

it("each dispersive law has the stated modulus and Q at the reference frequency, and only the constant law keeps Q", () => {
  const modulus = (qLaw, frequency) =>
    over(complex(1), slownessFactor({ qLaw, referenceFrequency: 20 }, frequency)(1 / 25));
  const q = (qLaw, frequency) => modulus(qLaw, frequency).re / modulus(qLaw, frequency).im;
  for (const law of ["constant", "sls"])
    expect([modulus(law, 20).re, q(law, 20)]).toEqual([expect.closeTo(1, 12), expect.closeTo(25, 10)]);
  expect(q("constant", 3)).toBeCloseTo(25, 10);
  expect(modulus("constant", 80).re).toBeCloseTo(4 ** ((2 / Math.PI) * Math.atan(1 / 25)), 12);
  expect(q("sls", 60)).toBeCloseTo((25 * (3 + 1 / 3)) / 2, 10);
});

describe("in a folded earth, the field is the Fourier transform of the time-domain shot to 2%", () => {
  const layer = (x, z) => (z > 400 + 60 * Math.sin(x / 200) ? 1 : 0);
  const earth = earthOf(
    { nx: 121, nz: 81, dx: 10 },
    {
      vp: (x, z) => 2000 + 0.5 * z + 400 * layer(x, z),
      rho: (x, z) => 1800 + 0.2 * x + 300 * layer(x, z),
      qp: (x, z) => 1 / (0.015 + 0.035 * Math.exp(-((x - 600) ** 2 + (z - 250) ** 2) / 150 ** 2)),
    },
  );
  const points = [405, 613, 820, 1100].flatMap((x) => [
    [x, 43],
    [x, 705],
  ]);

  it.each([
    { qLaw: "constant", freeSurface: false, angle: undefined },
    { qLaw: "sls", freeSurface: true, angle: undefined },
    { qLaw: "constant", freeSurface: true, angle: 30 },
  ])("$qLaw law, free surface $freeSurface, force at $angle", ({ angle, ...settings }) => {
    const source = { x: 152, z: 64, angle };
    const time = { count: 1000, step: 0.002, first: 0 };
    const { wavelet, traces } = experiment(earth, {
      frequency: 10,
      dt: time.step,
      nt: time.count,
      spaceOrder: 8,
      ...settings,
    });
    const shot = traces(source, at(points, "p", "vx", "vz"));
    for (const frequency of [6, 10, 14]) {
      const { setting, field } = operatorOf(earth, frequency, { ...settings, referenceFrequency: 10 });
      const strength = times(
        fourierSums(wavelet.time, [frequency])(wavelet.samples, 0)[0],
        sourceStrength(setting, source, frequency),
      );
      const transform = fourierSums(time, [frequency]);
      ["p", "vx", "vz"].forEach((component, c) => {
        const recorded = shot
          .slice(c * points.length, (c + 1) * points.length)
          .map((trace) => transform(trace, 0)[0]);
        const modelled = multiplied(
          field(source, at(points, component)),
          scaled(strength, c ? 1 / setting.mesh.impedance : 1),
        );
        expect(relativeError(modelled, interleaved(recorded))).toBeLessThan(0.02);
      });
    }
  });
});
