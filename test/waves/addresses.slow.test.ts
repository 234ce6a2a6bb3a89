import { totalmem } from "node:os";
import { expect, it, vi } from "vitest";
import { wasmCompiler } from "../../src/kernel/wasm.js";
import { layoutOf } from "../../src/waves/codegen/layout.js";
import { correlateShot } from "../../src/waves/run/adjoint.js";
import { ForwardRun } from "../../src/waves/run/forward.js";
import { discretise } from "../../src/waves/run/propagator.js";
import { gradientsOf, jacobianOf } from "../../src/waves/run/sensitivity.js";
import { mediumOf } from "../../src/waves/scheme/medium.js";
import { sourceSeries } from "../../src/waves/scheme/time-transform.js";
import { createSolver } from "../../src/waves/solver.js";
import { bestCompiler } from "../support/compilers.js";
import { at, earthOf, experiment, machineOf } from "./cases.js";

// A sea floor and a free surface, so that every kind of list is in use.
const wet = (water, rock) => (x, z) => (z < 42 ? water : rock * (1 + (x + z) / 4000));
const earth = earthOf(
  { nx: 31, nz: 25, dx: 5 },
  { vp: wet(1500, 3000), vs: wet(0, 1600), rho: wet(1000, 2200), qp: wet(500, 40), qs: 30 },
);
const request = { frequency: 30, dt: 0.002, nt: 300, qLaw: "sls", spaceOrder: 4, freeSurface: true };
const shot = {
  source: { x: 61, z: 22 },
  receivers: [...at([[120, 90]], "vx", "vz"), ...at([[20, 12]], "p")],
};

/** The traces and gradients of the shot, with every array at or above the address `start`. */
function resultsFrom(start, compiler) {
  const { plan, wavelet } = experiment(earth, request);
  const lowest = discretise(plan, mediumOf(plan, earth, earth));
  const model = { ...lowest, layout: layoutOf(plan, lowest.medium, lowest.folding, start) };
  const run = new ForwardRun(model, shot, sourceSeries(wavelet, plan.band, plan.steps));
  // Too little memory for all the frames, so that checkpoints are copied from and to those addresses too.
  const machine = machineOf(compiler, 4 * (run.words + 7 * model.layout.stateWords));
  const advance = vi.spyOn(run, "advance");
  let traces;
  const factor = correlateShot(
    run,
    machine,
    0,
    { stiffness: true, loss: true },
    (modelled) => (traces = modelled),
  );
  expect(advance.mock.calls.length).toBeGreaterThan(1);
  const jacobians = ["vp", "as0"].map((parameter) => jacobianOf(model, earth, parameter));
  return [traces, ...gradientsOf(model, run.propagator.heap, factor, jacobians)];
}

// Addresses count words, so 4 GiB passes WebAssembly's range, and 16 GiB an unsigned int's.
it.for([4, 16])(
  "a native shot and gradient placed above %d GiB have the same bits",
  (gibibytes, { skip }) => {
    skip(bestCompiler.name !== "native", "there is no C compiler");
    // The pages below are never touched, but a system may refuse to reserve more than it has.
    skip(totalmem() < (gibibytes + 2) * 2 ** 30, "the machine has too little memory");
    const expected = resultsFrom(0, bestCompiler);
    for (const values of expected) expect(values.some(Boolean)).toBe(true);
    expect(resultsFrom(gibibytes * 2 ** 28, bestCompiler)).toEqual(expected);
  },
);

it("WebAssembly refuses a shot above 4 GiB, and names the native kernel", () => {
  const refusal = /one shot needs .* WebAssembly's limit is 4G\. Use --kernel native/;
  expect(() => resultsFrom(2 ** 30, wasmCompiler)).toThrow(refusal);
  const { plan } = experiment(earth, request);
  const huge = { ...plan, domain: { ...plan.domain, rows: 20_000, columns: 20_000 } };
  expect(() => createSolver(huge, earth, machineOf(wasmCompiler, Infinity))).toThrow(refusal);
});
