import { expect, it } from "vitest";
import { tableFrom } from "../../../src/data/table.js";
import { collect, traceOf, tracesFrom } from "../../../src/data/traces/traces.js";
import { silent } from "../../../src/messages/reporter.js";
import { angleSection } from "../../../src/methods/avo/offset-angles.js";
import { ricker } from "../../../src/signal/wavelets.js";

const time = { count: 400, step: 0.004, first: 0 };
const amplitude = (sine) => 0.1 - 0.3 * sine ** 2;

/** The reflection at 1.2 s beneath 0.6 s of 2000 m/s and then 3000 m/s, by ray tracing. */
function rayGather(moveout) {
  const rays = Array.from({ length: 30 }, (_, k) => {
    const sines = [2000, 3000].map((speed) => (speed * (0.05 + 0.02 * k)) / 3000);
    const legs = sines.map((sine) => 0.6 / Math.sqrt(1 - sine ** 2));
    return {
      sine: sines[1],
      offset: 2000 * legs[0] * sines[0] + 3000 * legs[1] * sines[1],
      arrival: moveout ? legs[0] + legs[1] : 1.2,
    };
  });
  const samples = Float32Array.from({ length: rays.length * time.count }, (_, at) => {
    const { sine, arrival } = rays[Math.floor(at / time.count)];
    return amplitude(sine) * ricker(20)((at % time.count) * time.step - arrival);
  });
  return tracesFrom(time, [
    {
      count: rays.length,
      samples,
      headers: { offset: Int32Array.from(rays, ({ offset }) => -Math.round(offset)) },
    },
  ]);
}

const VELOCITIES = {
  "a log": tableFrom({ time: [0, 0.599, 0.601, 2], vp: [2000, 2000, 3000, 3000] }),
  "RMS picks": tableFrom({ time: [0.6, 1.6], vrms: [2000, Math.sqrt((0.6 * 2000 ** 2 + 3000 ** 2) / 1.6)] }),
};

it.each([
  ["a log", false],
  ["RMS picks", false],
  ["a log", true],
])("%s gives the angles of traced rays (moveout: %s)", async (kind, nmo) => {
  const angles = [5, 15, 25, 60];
  const gather = await collect(
    angleSection(rayGather(nmo), { key: "cdp", angles, velocity: VELOCITIES[kind], nmo }, silent),
  );
  expect([...gather.headers.offset]).toEqual(angles);
  for (const k of [0, 1, 2])
    expect(Math.abs(traceOf(gather, k)[300] - amplitude(Math.sin((angles[k] * Math.PI) / 180)))).toBeLessThan(
      0.002,
    );
  expect(traceOf(gather, 3)[300]).toBe(0);
});
