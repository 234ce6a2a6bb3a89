import { describe, expect, it, vi } from "vitest";
import { Propagator } from "../../src/waves/run/propagator.js";
import { BlowUpError } from "../../src/waves/scheme/stability.js";
import { BACK_ENDS, bestCompiler } from "../support/compilers.js";
import { dotTestError } from "../support/dot-test.js";
import { dot, noise } from "../support/numbers.js";
import { earthOf } from "./cases.js";
import { CASES, changeOf, earthFrom, grid, setUp } from "./derivative-cases.js";

const NODES = grid.nx * grid.nz;
const SAMPLES = 100;
const { vp, rho } = CASES["a fluid with a free surface"].rock;
const EXPERIMENTS = Object.entries({
  ...CASES,
  "a fluid without loss, driven by a force": {
    rock: { vp, rho },
    request: {},
    source: { x: 61, z: 33, angle: 70 },
  },
});

/** A Ricker wavelet of 40 Hz, at the traces' 2 ms. */
const TAPS = Array.from({ length: 41 }, (_, k) => ((k - 20) / 4) ** 2).map((t) => (1 - 2 * t) * Math.exp(-t));
const tapered = (traces) =>
  traces.map((value, i) => value * Math.sin((Math.PI * (i % SAMPLES)) / (SAMPLES - 1)) ** 2);
const convolved = (traces) =>
  traces.map((_, i) =>
    TAPS.reduce((sum, tap, k) => {
      const sample = (i % SAMPLES) + k - 20;
      return sample >= 0 && sample < SAMPLES ? sum + tap * traces[i + k - 20] : sum;
    }, 0),
  );

/** With few steps kept, the scattered traces also hold aliases far above the wavelet's band, which a band-pass removes. */
const SAMPLINGS = [
  { sampling: "every step", storeEvery: 1, filter: (traces) => traces, transpose: (traces) => traces },
  {
    sampling: "the planned steps, in the wavelet's band",
    storeEvery: undefined,
    filter: (traces) => convolved(tapered(traces)),
    transpose: (traces) => tapered(convolved(traces)),
  },
];

describe.each(BACK_ENDS)("the $name Born operator", ({ compiler, missing }) => {
  describe.each(EXPERIMENTS)("in %s", (_, experiment) => {
    const { rock } = experiment;
    describe.each(SAMPLINGS)("from $sampling", ({ storeEvery, filter, transpose }) => {
      it.skipIf(missing).each(Object.keys(rock))("has the gradient for %s as its transpose", (parameter) => {
        const { born, gradient } = setUp({ ...experiment, storeEvery }, compiler);
        const forward = (change) => filter(born({ [parameter]: change }).scattered);
        const adjoint = (traces) => gradient([parameter], transpose(traces)).gradient[parameter];
        expect(dotTestError({ forward, adjoint }, NODES)).toBeLessThan(1e-5);
      });

      // The back ends share their equations, so one is enough here.
      it.each(compiler === bestCompiler ? Object.keys(rock) : [])(
        "is the traces' derivative by %s",
        (parameter) => {
          const { born, model } = setUp({ ...experiment, storeEvery }, compiler);
          const along = (sign) => changeOf(rock, parameter, sign * (parameter[0] === "a" ? 0.2 : 1));
          const [more, less] = [1, -1].map((sign) => filter(model(earthFrom(rock, parameter, along(sign)))));
          const scattered = filter(born(earthOf(grid, { [parameter]: along(1) }).fields).scattered);
          const error = scattered.map((value, i) => value - (more[i] - less[i]) / 2);
          expect(Math.sqrt(dot(error, error) / dot(scattered, scattered))).toBeLessThan(1e-3);
        },
      );
    });
  });
});

describe("the Born operator", () => {
  const experiment = CASES["a solid under a hill"];
  const change = { vs: noise(NODES, 1), rho: noise(NODES, 2) };

  it("also gives the traces that modelling does", () => {
    const { born, model, start } = setUp(experiment, bestCompiler);
    expect(born(change).traces).toEqual(model(start));
  });

  it("is linear, in several parameters and down to tiny changes", () => {
    const { born } = setUp(experiment, bestCompiler);
    const [together, ofVs, ofRho] = [
      change,
      { vs: change.vs.map((value) => 1e-12 * value) },
      { rho: change.rho },
    ].map((each) => born(each).scattered);
    const error = together.map((value, i) => value - 1e12 * ofVs[i] - ofRho[i]);
    expect(Math.sqrt(dot(error, error) / dot(together, together))).toBeLessThan(1e-5);
    expect(born({}).scattered.some(Boolean)).toBe(false);
  });

  it("takes shorter turns in little memory, and gives the same bits", () => {
    const [whole, cramped] = [undefined, 3.6e6].map((memory) => {
      const save = vi.spyOn(Propagator.prototype, "save");
      try {
        return {
          result: setUp({ ...experiment, storeEvery: 2 }, bestCompiler, memory).born(change),
          saves: save.mock.calls.length,
        };
      } finally {
        save.mockRestore();
      }
    });
    expect(cramped.saves).toBeGreaterThan(whole.saves);
    expect(cramped.result).toEqual(whole.result);
  });

  it("refuses a change of the wrong size, or one that is not finite", () => {
    const { born } = setUp(experiment, bestCompiler);
    expect(() => born({ vp: [1] })).toThrow("one value for each node");
    expect(() => born({ vp: noise(NODES).fill(NaN, 900, 901) })).toThrow(BlowUpError);
  });
});
