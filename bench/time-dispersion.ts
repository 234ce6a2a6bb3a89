/** What it costs to remove time dispersion as a record grows, without the stepping: `npx tsx bench/time-dispersion.ts`. */
import { ForwardRun } from "../src/waves/run/forward.js";
import { discretise } from "../src/waves/run/propagator.js";
import { isLongRecord } from "../src/waves/scheme/long-records.js";
import { mediumOf } from "../src/waves/scheme/medium.js";
import { sourceSeries } from "../src/waves/scheme/time-transform.js";
import { chooseCompiler } from "../tools/runtime/native.js";
import { cpuSeconds, machineName } from "./measure.js";
import { gradientEarth, machineWith, planFor, WAVELET } from "./wave-cases.js";

const earth = gradientEarth(140, 60, false);
const receivers = Array.from({ length: 100 }, (_, i) => ({ x: 10 * i, z: 20, component: "vz" as const }));
const machine = machineWith(chooseCompiler("native"));

console.log(`${machineName()}; CPU seconds for 100 traces, a sample to every four steps`);
console.log("steps,method,first_shot,later_shots");
for (const steps of [1e4, 1e5, 1e6]) {
  const plan = planFor(earth, 4, steps);
  const model = discretise(plan, mediumOf(plan, earth, earth));
  function shot(): number {
    let run!: ForwardRun;
    const before = cpuSeconds(() => {
      const series = sourceSeries(WAVELET, plan.band, plan.steps);
      run = new ForwardRun(model, { source: { x: 500, z: 40 }, receivers }, series);
    });
    run.start(machine);
    return before + cpuSeconds(() => run.traces());
  }
  const method = isLongRecord(plan.time, plan.band, plan.steps) ? "fft" : "matrix";
  console.log([steps, method, shot().toFixed(3), shot().toFixed(3)].join(","));
}
