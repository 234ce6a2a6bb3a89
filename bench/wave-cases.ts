/** Earths and runs for the wave benchmarks. */
import type { Earth } from "../src/data/earth.js";
import type { Wavelet } from "../src/data/survey.js";
import type { Compiler } from "../src/kernel/compiler.js";
import { seededRandom } from "../src/math/random.js";
import { silent } from "../src/messages/reporter.js";
import type { Machine } from "../src/parallel/executor.js";
import { rickerWavelet } from "../src/signal/wavelets.js";
import type { SpaceOrder } from "../src/waves/physics/equations.js";
import { Propagator, discretise, type DiscreteModel } from "../src/waves/run/propagator.js";
import { GAP, wholeBox } from "../src/waves/scheme/domain.js";
import { mediumOf } from "../src/waves/scheme/medium.js";
import { planWaves, type WavePlan } from "../src/waves/scheme/plan.js";
import { cpuSeconds } from "./measure.js";

/** As in baseline.c: 10 m cells, steps of 1 ms, an 8 Hz source, and 20 absorbing cells within the stated size. */
const ABSORBING_CELLS = 20;
export const WAVELET: Wavelet = rickerWavelet(8, { count: 97, step: 1 / 256, first: 0 });

export const machineWith = (compiler: Compiler, memory = 2 ** 32): Machine => ({
  compiler,
  memory,
  report: () => undefined,
});

/** The baseline's earth. With `varying`, every property also has its own sinusoidal variation, so that no coefficient can be folded. */
export function gradientEarth(columns: number, rows: number, varying: boolean): Earth {
  const [nx, nz] = [columns - 2 * ABSORBING_CELLS, rows - 2 * ABSORBING_CELLS];
  const vp = (ix: number, iz: number): number =>
    2000 + (2400 * iz) / nz + 100 * Math.sin(0.03 * ix + 0.05 * iz);
  const field = (value: (ix: number, iz: number) => number, phase: number): Float32Array =>
    Float32Array.from({ length: nx * nz }, (_, node) => {
      const [ix, iz] = [Math.floor(node / nz), node % nz];
      return value(ix, iz) * (varying ? 1 + 0.02 * Math.sin(0.02 * ix + 0.03 * iz + phase) : 1);
    });
  const fields = {
    vp: field(vp, 0),
    vs: field((ix, iz) => vp(ix, iz) / Math.sqrt(3), 1),
    rho: field((ix, iz) => 1700 + 0.2 * vp(ix, iz), 2),
    epsilon: field(() => 0.1, 3),
    delta: field(() => 0.05, 4),
    qp: field(() => 60, 5),
    qs: field(() => 40, 6),
    ...(varying ? { epsilon_q: field(() => 0.2, 7), delta_q: field(() => 0.1, 8) } : {}),
  };
  return {
    kind: "earth",
    name: "earth",
    grid: { x: { count: nx, step: 10, first: 0 }, z: { count: nz, step: 10, first: 0 } },
    fields,
  };
}

/** The width of the PML in 3D. It lies within the stated size, as do the cells between it and the earth. */
export const BORDER_3D = 12;

/** A cube in which every property varies along every axis, so that no coefficient can be folded. */
export function varyingCube(size: number, physics: "acoustic" | "elastic"): Earth {
  const n = size - 2 * (BORDER_3D + GAP);
  const field = (mean: number, phase: number): Float32Array => {
    const wave = Float32Array.from(
      { length: 9 * n },
      (_, i) => mean * (1 + 0.05 * Math.sin(0.01 * i + phase)),
    );
    const values = new Float32Array(n ** 3);
    for (let ix = 0, node = 0; ix < n; ix++)
      for (let iy = 0; iy < n; iy++)
        for (let iz = 0; iz < n; iz++) values[node++] = wave[2 * ix + 3 * iy + 4 * iz];
    return values;
  };
  const fluid = { vp: 3200, rho: 2200, qp: 60 };
  const solid = {
    vs: 1850,
    epsilon: 0.1,
    delta: 0.05,
    gamma: 0.08,
    qs: 40,
    epsilon_q: 0.2,
    delta_q: 0.1,
    gamma_q: 0.3,
  };
  const means = Object.entries(physics === "elastic" ? { ...fluid, ...solid } : fluid);
  const axis = { count: n, step: 10, first: 0 };
  return {
    kind: "earth",
    name: "cube",
    grid: { x: axis, y: axis, z: axis },
    fields: Object.fromEntries(means.map(([name, mean], phase) => [name, field(mean, phase)])),
  };
}

/** One relaxation mechanism, and a record of about that many steps, sampled at 4 ms. */
export function planFor(earth: Earth, spaceOrder: SpaceOrder, steps: number, wavelet = WAVELET): WavePlan {
  const time = { count: steps / 4, step: 0.004, first: 0 };
  return planWaves(
    earth,
    {
      time,
      wavelet,
      referenceFrequency: 8,
      qLaw: "sls",
      spaceOrder,
      timeStep: 0.001,
      border: earth.grid.y ? BORDER_3D : ABSORBING_CELLS - GAP,
    },
    silent,
  );
}

export function discreteModelFor(
  columns: number,
  rows: number,
  spaceOrder: SpaceOrder,
  physics: "acoustic" | "elastic" = "elastic",
): DiscreteModel {
  const solid = gradientEarth(columns, rows, true);
  const { vp, rho, qp } = solid.fields;
  const earth = physics === "elastic" ? solid : { ...solid, fields: { vp, rho, qp } };
  const plan = planFor(earth, spaceOrder, 400);
  return discretise(plan, mediumOf(plan, earth, earth));
}

/** The CPU seconds of that many steps, with waves in every cell. */
export function secondsToStep(model: DiscreteModel, compiler: Compiler, steps: number): number {
  const { rows, lines, columns, strides } = model.layout;
  const propagator = new Propagator(model, machineWith(compiler), 0);
  const random = seededRandom(1);
  const noise = Float32Array.from({ length: rows + lines + columns }, () => random.gaussian());
  const vz = propagator.plane("vz");
  for (let row = 0; row < rows; row++)
    for (let line = 0; line < lines; line++)
      vz.set(noise.subarray(row + line, row + line + columns), row * strides.x + line * strides.y);
  const step = { box: wholeBox(model.layout) };
  const run = (count: number): void =>
    propagator.run(
      0,
      count,
      () => step,
      () => undefined,
    );
  run(2);
  return cpuSeconds(() => run(steps));
}
