import { expect, it } from "vitest";
import { seededRandom } from "../../../src/math/random.js";
import { chooseWeights } from "../../../src/methods/avo/inversion/auto/evidence.js";
import { drawStart } from "../../../src/methods/avo/inversion/ensemble.js";
import { measureLevels } from "../../../src/methods/avo/inversion/levels.js";
import { observe, traceAt } from "../../../src/methods/avo/inversion/observation.js";
import { USUAL_DEVIATIONS } from "../../../src/methods/avo/parameters.js";
import { layered } from "./cases.js";

const ANGLES = Array.from({ length: 13 }, (_, k) => 3 * k);
const [DEVIATIONS, CORRELATION, TIME, NOISE] = [[0.03, 0.07, 0.015, 0, 0], 0.6, 0.012, 0.004];
const { physics, forward, model } = layered(1500);
const start = model.map((_, at) => model[at % 5]);
const covariance = Float64Array.from({ length: 25 }, (_, at) => {
  const [p, q] = [at % 5, Math.floor(at / 5)];
  return DEVIATIONS[p] * DEVIATIONS[q] * (p === q ? 1 : p + q === 1 ? CORRELATION : 0);
});
const earth = drawStart(start, { covariance, correlation: Math.exp(-0.004 / TIME) }, [0, 1, 2], 3, 0);

function weightsOf(change) {
  const random = seededRandom(5);
  const { terms } = forward(earth);
  const traces = ANGLES.map((angle) =>
    change(traceAt(angle, terms), angle).map((value) => value + NOISE * random.gaussian()),
  );
  const observation = observe({ angles: ANGLES, traces });
  const levels = measureLevels(observation, physics.wavelet, start, USUAL_DEVIATIONS, 0.67);
  return chooseWeights(observation, physics, start, levels, { free: [0, 1, 2] });
}

it("the evidence finds the deviations, the correlations and the noise that a long gather was drawn with", async () => {
  const { deviations, correlations, correlationTime, noises } = await weightsOf((trace) => trace);
  for (const p of [0, 1]) expect(Math.abs(Math.log(deviations[p] / DEVIATIONS[p]))).toBeLessThan(0.25);
  expect(Math.abs(correlations[1] - CORRELATION)).toBeLessThan(0.2);
  expect(Math.abs(Math.log(correlationTime / TIME))).toBeLessThan(0.3);
  for (const noise of noises) expect(Math.abs(noise / NOISE - 1)).toBeLessThan(0.25);
});

it("time shifts that wander from angle to angle count as noise, most of all in the stack and the gradient", async () => {
  const random = seededRandom(8);
  let shift = 0;
  const { noises } = await weightsOf((trace) => {
    shift += 0.25 * random.gaussian();
    return trace.map((value, t) => value + (shift * ((trace[t + 1] ?? 0) - (trace[t - 1] ?? 0))) / 2);
  });
  expect(Math.min(noises[0], noises[1])).toBeGreaterThan(Math.max(2 * NOISE, noises[2]));
});
