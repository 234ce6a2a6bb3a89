import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { realFft } from "../../src/signal/fft/fft.js";
import { constantQ, relaxationAt } from "../../src/waves/physics/relaxation.js";
import { BACK_ENDS } from "../support/compilers.js";
import { reference } from "../support/fixtures.js";
import { relativeError } from "../support/numbers.js";
import { at, earthOf, experiment } from "./cases.js";
import { fluidWave, lamb, seismogram } from "./exact.js";

/** Both components of each receiver, end to end. */
const paired = (traces) => traces.slice(traces.length / 2).map((vz, i) => [...traces[i], ...vz]);
const difference = (a, b) => a.map((value, i) => value - b[i]);

describe.each(BACK_ENDS)("$name", ({ compiler, missing }) => {
  it.skipIf(missing).each(["isotropic", "anisotropic-q", "paper-background"])(
    "seismograms are within 0.3 per cent of the exact ones: %s",
    (name) => {
      const exact = JSON.parse(readFileSync(reference(`vti/${name}.json`), "utf8"));
      const { f0, epsilonQ, deltaQ, ...rock } = exact.medium;
      const earth = earthOf(exact.grid, { ...rock, epsilon_q: epsilonQ, delta_q: deltaQ });
      const run = {
        frequency: exact.source.peakFrequency,
        dt: exact.dt,
        nt: exact.nt,
        referenceFrequency: f0,
        qLaw: "sls",
        compiler,
      };
      const traces = experiment(earth, run).traces(
        exact.source,
        at(
          exact.receivers.map(({ x, z }) => [x, z]),
          "vx",
          "vz",
        ),
      );
      paired(traces).forEach((trace, i) =>
        expect(relativeError(trace, [...exact.vx[i], ...exact.vz[i]])).toBeLessThan(0.003),
      );
    },
  );
});

describe("constant Q", () => {
  it.each([10, 20, 200])(
    "three relaxation mechanisms hold Q = %d within 2.5 per cent from a quarter to 2.5 times the peak frequency",
    (q) => {
      const relaxation = constantQ(30, [7.5, 75], 1 / q);
      expect(relaxation.mechanisms.length).toBe(3);
      for (let frequency = 7.5; frequency <= 75; frequency *= 1.05) {
        const { re, im } = relaxationAt(relaxation, frequency);
        expect(Math.abs((q + re) / im / q - 1)).toBeLessThan(0.025);
      }
    },
  );

  it.each([
    [20, 25],
    [30, 1000],
  ])(
    "Q = %d with velocities at %d Hz follows Kjartansson's solution for 12 wavelengths",
    (qp, referenceFrequency) => {
      const [water, run] = [
        { vp: 2000, rho: 1000, qp },
        { frequency: 25, dt: 0.002, nt: 400 },
      ];
      const [trace] = experiment(earthOf({ nx: 221, nz: 41, dx: 5 }, water), {
        ...run,
        referenceFrequency,
      }).traces({ x: 20, z: 50 }, at([[1020, 150]], "p"));
      const exact = seismogram(
        { ...run, x: 1000, slowest: 1500, fastest: 2500 },
        fluidWave(water, referenceFrequency, 100),
      );
      expect(relativeError(trace, exact)).toBeLessThan(0.015);
    },
  );
});

describe("the PML", () => {
  /** The worst receiver's difference from the same shot in a far larger grid. */
  function returned(grid, rock, run, source, receivers) {
    const pad = 70;
    const wide = {
      ...grid,
      nx: grid.nx + 2 * pad,
      nz: grid.nz + 2 * pad,
      ox: -pad * grid.dx,
      oz: -pad * grid.dx,
    };
    const [near, far] = [
      [grid, undefined],
      [wide, 40],
    ].map(([size, border]) =>
      paired(
        experiment(earthOf(size, rock), { ...run, spaceOrder: 4, qLaw: "sls", border }).traces(
          source,
          at(receivers, "vx", "vz"),
        ),
      ),
    );
    return Math.max(...near.map((trace, i) => relativeError(trace, far[i])));
  }

  it("returns under 0.1% in the papers' transmission geometry", () => {
    const rock = {
      vp: 4000,
      vs: 2000,
      rho: 2000,
      epsilon: 0.15,
      delta: 0.1,
      qp: 100,
      qs: 100,
      epsilon_q: -0.2,
      delta_q: -0.4,
    };
    const receivers = Array.from({ length: 11 }, (_, i) => [50 * i, 290]);
    expect(
      returned(
        { nx: 101, nz: 61, dx: 5 },
        rock,
        { frequency: 30, dt: 0.001, nt: 450 },
        { x: 50, z: 10, angle: 90 },
        receivers,
      ),
    ).toBeLessThan(0.001);
  });

  it("returns under 0.3% of a wave that grazes it for 300 cells", () => {
    expect(
      returned(
        { nx: 301, nz: 20, dx: 10 },
        { vp: 2000 },
        { frequency: 10, dt: 0.004, nt: 450 },
        { x: 0, z: 10 },
        [[3000, 10]],
      ),
    ).toBeLessThan(0.003);
  });

  it.each([
    ["rock with backward shear waves", { vp: 3000, vs: 1500, rho: 2000, delta: 0.3 }, {}],
    [
      "a soft layer under a free surface",
      { vp: (_, z) => (z < 30 ? 1500 : 3500), vs: (_, z) => (z < 30 ? 400 : 2000) },
      { freeSurface: true },
    ],
    [
      "a jagged surface",
      { vp: 3000, vs: 1700 },
      { topography: Float64Array.from({ length: 41 }, (_, i) => 30 + 25 * Math.sin(i * i)) },
    ],
    [
      "air on rock",
      {
        vp: (_, z) => (z < 40 ? 340 : 3000),
        vs: (_, z) => (z < 40 ? 0 : 1700),
        rho: (_, z) => (z < 40 ? 1.2 : 2000),
      },
      {},
    ],
    ["anisotropy without shear", { vp: 3000, epsilon: 0.25, delta: 0.05 }, {}],
  ])("lets waves die away in %s, with no loss to help", (_, rock, request) => {
    const { traces } = experiment(earthOf({ nx: 41, nz: 31, dx: 5 }, rock), {
      frequency: 30,
      dt: 0.004,
      nt: 1000,
      ...request,
    });
    const sizes = traces({ x: 150, z: 80, angle: 30 }, at([[100, 100]], "vz"))[0].map(Math.abs);
    expect(Math.max(...sizes.subarray(800))).toBeLessThan(0.002 * Math.max(...sizes));
  });
});

it("swapping a force and a geophone changes nothing in a layered, anisotropic, lossy earth under water and waves", () => {
  const wet = (rock, water) => (x, z) =>
    z < 50 + 0.1 * x ? water : rock * (1 + 0.2 * Math.sin(0.07 * x + 0.11 * z + rock));
  const rock = {
    vp: wet(3000, 1500),
    vs: wet(1300, 0),
    rho: wet(2200, 1000),
    qp: wet(40, 500),
    qs: wet(25, 500),
    epsilon: 0.15,
    delta: 0.05,
    epsilon_q: 0.3,
  };
  const topography = Float64Array.from({ length: 61 }, (_, i) => 6 + 5 * Math.sin(0.3 * i));
  const { traces } = experiment(earthOf({ nx: 61, nz: 51, dx: 5, dz: 4 }, rock), {
    frequency: 25,
    dt: 0.002,
    nt: 200,
    topography,
  });
  const [a, b] = [
    [41.3, 57],
    [262.9, 183.1],
  ];
  const [there] = traces({ x: a[0], z: a[1], angle: 90 }, at([b], "vz"));
  const [back] = traces({ x: b[0], z: b[1], angle: 0 }, at([a], "vx"));
  expect(relativeError(there, back)).toBeLessThan(1e-4);
});

describe("water", () => {
  const [water, run] = [
    { vp: 1500, vs: 0, rho: 1000 },
    { frequency: 20, dt: 0.002, nt: 256 },
  ];
  const exact = (x, path, below) =>
    seismogram({ ...run, x, slowest: 500, fastest: 3200 }, fluidWave(water, 20, path, below));

  it("over a solid reflects as plane-wave theory says, half a cell above the first solid node", () => {
    const rock = { vp: 3000, vs: 1700, rho: 2200 };
    const earth = earthOf(
      { nx: 51, nz: 41, dx: 5 },
      Object.fromEntries(Object.keys(rock).map((key) => [key, (_, z) => (z < 150 ? water : rock)[key]])),
    );
    const traces = experiment(earth, run).traces(
      { x: 30, z: 22 },
      at(
        [
          [30, 81],
          [200, 81],
        ],
        "p",
      ),
    );
    // The second is at 42°, past the critical angle for P.
    [
      [0, 0.004],
      [170, 0.015],
    ].forEach(([x, allowed], i) => {
      expect(
        relativeError(difference(traces[i], exact(x, 59)), exact(x, 2 * 147.5 - 22 - 81, rock)),
      ).toBeLessThan(allowed);
    });
  });

  it("under a free surface has a ghost of the opposite sign, on cells that are not square", () => {
    const [trace] = experiment(earthOf({ nx: 51, nz: 31, dx: 5, dz: 4 }, water), {
      ...run,
      freeSurface: true,
    }).traces({ x: 30, z: 6 }, at([[200, 47]], "p"));
    expect(relativeError(trace, difference(exact(170, 41), exact(170, 53)))).toBeLessThan(0.003);
  });
});

describe("Rayleigh waves", () => {
  const rock = { vp: 1700 * Math.sqrt(3), vs: 1700, rho: 2200, qp: 40, qs: 40 };
  const run = { frequency: 20, dt: 0.002, nt: 300 };
  const speed = 0.9194 * rock.vs;

  /** The transform of a trace at 20 Hz, as a logarithm of amplitude and a phase. */
  function at20Hz(trace, delay) {
    const windowed = trace.map((value, i) => value * Math.exp(-(((i * run.dt - 0.075 - delay) / 0.1) ** 8)));
    const { re, im } = realFft(windowed, 1024);
    return {
      size: Math.log(Math.hypot(re[41], im[41])),
      phase: Math.atan2(im[41], re[41]) + 2 * Math.PI * (41 / 2.048) * delay,
    };
  }

  it.each([
    [0, 0.003],
    [0.3, 0.01],
  ])("on a slope of %d run at 0.9194 vs and fade as exp(−πft/Q)", (slope, speedError) => {
    const [cos, sin] = [Math.cos(Math.atan(slope)), Math.sin(Math.atan(slope))];
    const topography = Float64Array.from({ length: 371 }, (_, i) => 2 * i * slope);
    const earth = earthOf({ nx: 371, nz: 80 + Math.round(370 * slope), dx: 2 }, rock);
    const distances = [450, 700];
    const traces = experiment(earth, { ...run, topography }).traces(
      { x: 20, z: 20 * slope, angle: (-180 / Math.PI) * Math.atan(slope) },
      at(
        distances.map((d) => [20 + d * cos, 20 * slope + d * sin]),
        "vx",
        "vz",
      ),
    );
    const [near, far] = distances.map((d, i) =>
      at20Hz(
        traces[2 + i].map((vz, k) => vz * cos - traces[i][k] * sin),
        d / speed,
      ),
    );
    const radians = (2 * Math.PI * 20 * 250) / speed;
    expect(Math.abs(Math.sin(far.phase - near.phase)) / radians).toBeLessThan(speedError);
    const q = radians / 2 / (near.size - far.size);
    expect(Math.abs(q / rock.qs - 1)).toBeLessThan(0.05);
  });

  it("match Lamb's solution at the surface and as they fade with depth", () => {
    const depths = [0, 21, 60];
    const traces = experiment(earthOf({ nx: 151, nz: 81, dx: 2 }, rock), {
      ...run,
      freeSurface: true,
    }).traces(
      { x: 30, z: 0, angle: 0 },
      at(
        depths.map((z) => [250, z]),
        "vz",
      ),
    );
    depths.forEach((z, i) =>
      expect(
        relativeError(
          traces[i],
          seismogram({ ...run, x: 220, slowest: 1000, fastest: 3200 }, lamb(rock, 20, z)),
        ),
      ).toBeLessThan(0.025),
    );
  });
});
