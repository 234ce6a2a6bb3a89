import { expect, it } from "vitest";
import { ForwardRun } from "../../src/waves/run/forward.js";
import { discretise, Propagator } from "../../src/waves/run/propagator.js";
import { wholeBox } from "../../src/waves/scheme/domain.js";
import { mediumOf } from "../../src/waves/scheme/medium.js";
import { cflLimit } from "../../src/waves/scheme/stability.js";
import { sourceSeries } from "../../src/waves/scheme/time-transform.js";
import { createSolver, surveyCost } from "../../src/waves/solver.js";
import { BACK_ENDS } from "../support/compilers.js";
import { dot, noise, relativeError } from "../support/numbers.js";
import { at3d, CASES, cubeOf, setUp } from "./cases-3d.js";
import { at, earthOf, experiment, machineOf } from "./cases.js";

const [{ compiler: wasmCompiler }] = BACK_ENDS;
const machine = machineOf(wasmCompiler);
const marine = () => setUp(CASES["a VTI solid under water"], wasmCompiler);

it("a medium that keeps four rows gives the same traces as one that keeps them all", () => {
  const { plan, start, shot, wavelet } = marine();
  const [whole, inRows] = [plan.domain.rows, 4].map((kept) => {
    const model = discretise(plan, mediumOf(plan, start, start, kept));
    const run = new ForwardRun(model, shot, sourceSeries(wavelet, plan.band, plan.steps));
    run.start(machine);
    run.advance(0, plan.steps.count, () => undefined);
    return run.traces();
  });
  expect(whole.some(Boolean)).toBe(true);
  expect(inRows).toEqual(whole);
});

it("tiles of any shape give the fields the same bits as plain steps, under a surface and a sea floor", () => {
  const { plan, start } = marine();
  const model = discretise(plan, mediumOf(plan, start, start));
  const { rows, lines, columns, strides } = model.layout;
  const stateAfter = (schedule) => {
    const propagator = new Propagator({ ...model, schedule }, machine, 0);
    for (let pillar = 0; pillar < rows * lines; pillar++)
      propagator
        .plane("vz")
        .set(
          noise(columns, pillar + 1),
          Math.floor(pillar / lines) * strides.x + (pillar % lines) * strides.y,
        );
    // The second run starts within a block.
    for (const [from, to] of [
      [0, 4],
      [4, 17],
    ])
      propagator.run(
        from,
        to,
        () => ({ box: wholeBox(plan.domain) }),
        () => undefined,
      );
    return Buffer.from(propagator.save()[0].buffer);
  };
  const expected = stateAfter({ depth: 1, stride: rows + 4, width: lines + 4 });
  for (const [depth, stride, width] of [
    [3, 2, 5],
    [5, 1, 1],
    [2, 7, 11],
    [7, 4, 100],
  ])
    expect(stateAfter({ depth, stride, width }).equals(expected)).toBe(true);
});

it("the cost of a survey counts the planes that the solver will need, even for one odd node", () => {
  const earth = cubeOf({ nx: 30, ny: 30, nz: 30, dx: 10 }, { vp: 2000, rho: 2000, qp: 50 });
  const run = { frequency: 10, dt: 0.004, nt: 20, compiler: wasmCompiler };
  const shots = [{ source: { x: 5, y: 5, z: 5 }, receivers: [] }];
  const sizes = [2000, 2100].map((density) => {
    earth.fields.rho[12345] = density;
    const { plan } = experiment(earth, run);
    const { layout } = discretise(plan, mediumOf(plan, earth, earth));
    return [surveyCost(plan, earth, shots).heapBytes, 4 * layout.sumsFrom];
  });
  expect(sizes[1][1]).toBeGreaterThan(1.3 * sizes[0][1]);
  expect(sizes[1][0] - sizes[0][0]).toBeCloseTo(sizes[1][1] - sizes[0][1], -4);
});

const vp = (x, ...rest) => 2000 + 0.2 * x + rest.reduce((sum, value) => sum + 0.3 * value, 0);
it.each([
  {
    earth: earthOf({ nx: 70, nz: 12, dx: 10 }, { vp, qp: 40 }),
    shot: { source: { x: 402, z: 31 }, receivers: at([[343, 80]], "p") },
    nodes: 16 * 12,
  },
  {
    earth: cubeOf({ nx: 26, ny: 22, nz: 8, dx: 10, oy: -50 }, { vp, qp: 40 }),
    shot: { source: { x: 182, y: 71, z: 31 }, receivers: at3d([[133, 108, 60]], "p") },
    nodes: 16 * 16 * 8,
  },
])(
  "a shot confined to $nodes nodes has the whole earth's traces, and its gradient within them",
  ({ earth, shot, nodes }) => {
    const run = {
      frequency: 20,
      dt: 0.004,
      nt: 50,
      qLaw: "sls",
      border: 8,
      spaceOrder: 4,
      compiler: wasmCompiler,
    };
    const { wavelet, solver: whole } = experiment(earth, run);
    const confined = createSolver(experiment(earth, { ...run, aperture: 30 }).plan, earth, machine);
    const traces = whole.model(shot, wavelet);
    expect(relativeError(confined.model(shot, wavelet), traces)).toBeLessThan(0.005);
    const [all, part] = [whole, confined].map((solver) =>
      solver.gradient(shot, wavelet, ["vp"], () => traces),
    );
    expect(part.illumination.filter(Boolean).length).toBe(nodes);
    const inBox = all.gradient.vp.map((value, node) => (part.illumination[node] ? value : 0));
    expect(relativeError(part.gradient.vp, inBox)).toBeLessThan(0.02);
    const change = noise(inBox.length).map((value) => value + 1);
    const { scattered } = confined.born(shot, wavelet, { vp: change });
    expect(dot(scattered, traces) / dot(change, part.gradient.vp)).toBeCloseTo(1, 3);
  },
);

it("the PML across y is the same as that across x, so a mirrored experiment has the same traces", () => {
  const run = { frequency: 20, dt: 0.004, nt: 50, border: 2, spaceOrder: 4, compiler: wasmCompiler };
  const [one, other] = [(x, y) => [x, y], (x, y) => [y, x]].map((turned) => {
    // The counts are even, since an odd count of rows gains one.
    const [[nx, ny], [x, y]] = [turned(10, 6), turned(43, 21)];
    const { wavelet, solver } = experiment(cubeOf({ nx, ny, nz: 6, dx: 10 }, { vp: 2000 }), run);
    return solver.model(
      { source: { x, y, z: 20 }, receivers: at3d([[...turned(80, 35), 30]], "p") },
      wavelet,
    );
  });
  expect(relativeError(one, other)).toBeLessThan(1e-5);
});

it("the time step is that of the whole earth, whether its layers are flat or one node is faster", () => {
  const earth = cubeOf(
    { nx: 5, ny: 4, nz: 6, dx: 10 },
    { vp: (x, y, z) => 2000 + 9 * z, rho: (x, y, z) => 1000 + 30 * z },
  );
  for (const factor of [1, 2]) {
    earth.fields.vp[119] *= factor;
    const { plan } = experiment(earth, { frequency: 5, dt: 0.004, nt: 20, compiler: wasmCompiler });
    expect(plan.steps.step).toBe(0.95 * cflLimit(earth, plan.relaxation, plan, plan.spaceOrder));
  }
});
