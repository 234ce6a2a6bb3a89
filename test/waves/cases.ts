import { silent } from "../../src/messages/reporter.js";
import { rickerWavelet } from "../../src/signal/wavelets.js";
import { planWaves } from "../../src/waves/scheme/plan.js";
import { createSolver } from "../../src/waves/solver.js";
import { bestCompiler } from "../support/compilers.js";

/** Each field is a number or a function of x and z. */
export function earthOf({ nx, nz, dx, dz = dx, ox = 0, oz = 0 }, fields) {
  const fill = (field) =>
    Float32Array.from({ length: nx * nz }, (_, i) =>
      typeof field === "number" ? field : field(ox + Math.floor(i / nz) * dx, oz + (i % nz) * dz),
    );
  return {
    kind: "earth",
    name: "earth",
    grid: { x: { count: nx, step: dx, first: ox }, z: { count: nz, step: dz, first: oz } },
    fields: Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, fill(field)])),
  };
}

export const machineOf = (compiler = bestCompiler, memory = 2 ** 31) => ({
  compiler,
  memory,
  report: () => undefined,
});
export const ricker = (frequency) =>
  rickerWavelet(frequency, { count: 128, step: 1 / (32 * frequency), first: 0 });
export const at = (points, ...components) =>
  components.flatMap((component) => points.map(([x, z]) => ({ x, z, component })));
const split = (samples, length) =>
  Array.from({ length: samples.length / length }, (_, i) => samples.subarray(i * length, (i + 1) * length));

/** A Ricker wavelet through an earth: the plan, and a function from a shot to its traces. */
export function experiment(earth, { frequency, dt, nt, compiler = bestCompiler, ...request }) {
  const wavelet = ricker(frequency);
  const plan = planWaves(
    earth,
    { time: { count: nt, step: dt, first: 0 }, wavelet, referenceFrequency: frequency, ...request },
    silent,
  );
  const solver = createSolver(plan, earth, machineOf(compiler));
  return {
    plan,
    wavelet,
    solver,
    traces: (source, receivers) => split(solver.model({ source, receivers }, wavelet), nt),
  };
}
