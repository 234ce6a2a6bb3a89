/** Whole shots on one core: what the active domain and folding gain, and what a gradient costs. `npx tsx bench/shots.ts [wasm]`. */
import type { Shot } from "../src/data/survey.js";
import { layoutOf } from "../src/waves/codegen/layout.js";
import { ForwardRun } from "../src/waves/run/forward.js";
import { discretise, type DiscreteModel } from "../src/waves/run/propagator.js";
import { wholeBox } from "../src/waves/scheme/domain.js";
import { mediumOf } from "../src/waves/scheme/medium.js";
import { sourceSeries } from "../src/waves/scheme/time-transform.js";
import { createSolver } from "../src/waves/solver.js";
import { chooseCompiler } from "../tools/runtime/native.js";
import { cpuSeconds, machineName, race } from "./measure.js";
import { gradientEarth, machineWith, planFor, WAVELET } from "./wave-cases.js";

const compiler = chooseCompiler(process.argv[2] === "wasm" ? "wasm" : "native");
const earth = gradientEarth(540, 340, false);
const plan = planFor(earth, 4, 2000);
const receivers = (["vx", "vz"] as const).flatMap((component) =>
  Array.from({ length: 500 }, (_, i) => ({ x: 10 * i, z: 20, component })),
);
const shot: Shot = { source: { x: 2500, z: 40 }, receivers };

const folded = discretise(plan, mediumOf(plan, earth, earth));
const unfolded = { ...folded, folding: {}, layout: layoutOf(plan, folded.medium, {}) };
const series = sourceSeries(WAVELET, plan.band, plan.steps);

const modelling = (model: DiscreteModel, skip: boolean) => (): number =>
  cpuSeconds(() => {
    const run = new ForwardRun(model, shot, series);
    const everywhere = wholeBox(plan.domain);
    if (!skip) Object.assign(run, { boxAt: () => everywhere });
    run.start(machineWith(compiler));
    run.advance(0, plan.steps.count, () => undefined);
    run.traces();
  });

function gradient(memory: number): () => number {
  const solver = createSolver(plan, earth, machineWith(compiler, memory));
  return () =>
    cpuSeconds(() => solver.gradient(shot, WAVELET, ["ap0", "as0", "aph", "apn"], (modelled) => modelled));
}

const seconds = race(
  {
    "every cell and coefficient": modelling(unfolded, false),
    "only the active domain": modelling(unfolded, true),
    "active domain and folding": modelling(folded, true),
    gradient: gradient(2 ** 32),
    "gradient checkpointed in 200M": gradient(200 * 2 ** 20),
  },
  7,
);
console.log(`${machineName()}; ${compiler.name}; 540 × 340, ${plan.steps.count} steps, 1,000 traces`);
console.log("run,seconds,forward_runs,mcell_s");
for (const [name, time] of Object.entries(seconds)) {
  const speed = name.startsWith("gradient") ? "" : Math.round((1e-6 * 540 * 340 * plan.steps.count) / time);
  console.log(
    [name, time.toFixed(3), (time / seconds["active domain and folding"]).toFixed(2), speed].join(","),
  );
}
