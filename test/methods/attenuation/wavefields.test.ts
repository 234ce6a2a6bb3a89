import { describe, expect, it } from "vitest";
import { collect, traceOf } from "../../../src/data/traces/traces.js";
import { silent } from "../../../src/messages/reporter.js";
import { rotateComponents, separateWaves } from "../../../src/methods/attenuation/borehole/wavefields.js";
import { evenly, peakOf, recordOf, threeComponents, wellShot } from "./wells.js";

const shot = (settings = {}) =>
  wellShot({
    depths: evenly(200, 15, 30).map((z, k) => z + 4 * (k % 3)),
    peak: 25,
    dt: 0.004,
    count: 250,
    ...settings,
  });

/** The energy of the difference, as a share of that of `wanted`. */
function misfit(gather, wanted) {
  let [difference, energy] = [0, 0];
  wanted.forEach((trace, i) =>
    trace.forEach((value, n) => {
      difference += (traceOf(gather, i)[n] - value) ** 2;
      energy += value ** 2;
    }),
  );
  return difference / energy;
}

describe("separation", () => {
  const part = async (levels, keep) => collect(await separateWaves(recordOf(levels), { keep }, silent));
  const levels = shot({
    reflectors: [
      [500, 0.2],
      [700, -0.3],
      [900, 0.3],
    ],
  }).toReversed();

  it("finds the reflections at uneven depths, and leaves the rest to the downgoing part", async () => {
    const [down, up] = [await part(levels, "down"), await part(levels, "up")];
    const errorOfUp = misfit(
      up,
      levels.map(({ reflected }) => reflected),
    );

    expect(errorOfUp).toBeLessThan(0.08);
    const sum = { ...down, samples: down.samples.map((value, n) => value + up.samples[n]) };
    expect(
      misfit(
        sum,
        levels.map(({ trace }) => trace),
      ),
    ).toBeLessThan(1e-12);
  });

  it("calls a direct wave from below upgoing", async () => {
    const rising = shot({ source: [0, 1000] });
    expect(
      misfit(
        await part(rising, "up"),
        rising.map(({ direct }) => direct),
      ),
    ).toBeLessThan(1e-3);
  });

  it("passes a trace that is not finite with the direct wave only", async () => {
    const spoilt = levels.with(9, { ...levels[9], trace: levels[9].trace.with(60, NaN) });
    expect((await part(spoilt, "up")).samples.every(Number.isFinite)).toBe(true);
    expect((await part(spoilt, "down")).samples.filter(Number.isNaN)).toHaveLength(1);
  });

  it("needs five levels", async () => {
    await expect(part(levels.slice(0, 4), "up")).rejects.toThrow(/at 5 levels/);
  });
});

describe("rotation", () => {
  const levels = shot({ source: [400, 0] });
  const recorded = threeComponents(levels, 3);

  it("finds each level's azimuth and incidence, and puts the P wave on the ray", async () => {
    const { traces, angles } = await rotateComponents(recordOf(recorded), "ray", silent);
    const [, , azimuth, incidence] = angles.columns.map(({ values }) => values);
    const gather = await collect(traces);
    const of = (i, trid) =>
      traceOf(gather, 3 * i + [...gather.headers.trid.subarray(3 * i, 3 * i + 3)].indexOf(trid));
    levels.forEach(({ sine, direct }, i) => {
      expect(Math.abs(azimuth[i] - (recorded[3 * i].azimuth * 180) / Math.PI)).toBeLessThan(0.1);
      expect(Math.abs(incidence[i] - (Math.asin(sine) * 180) / Math.PI)).toBeLessThan(0.1);
      for (const rest of [of(i, 15).map((value, n) => value - direct[n]), of(i, 16), of(i, 17)])
        expect(peakOf(rest)).toBeLessThan(1e-4 * peakOf(direct));
    });
  });

  it("to radial leaves the vertical alone, and a level with a dead component as it was", async () => {
    const spoilt = recorded.with(4, { ...recorded[4], trace: recorded[4].trace.map(() => 0) });
    const gather = await collect((await rotateComponents(recordOf(spoilt), "radial", silent)).traces);
    expect([...gather.headers.trid.subarray(0, 6)]).toEqual([12, 17, 16, 12, 14, 13]);
    const { direct, sine } = levels[0];
    expect(misfit(gather, [recorded[0].trace, direct.map((value) => value * sine)])).toBeLessThan(1e-8);
  });

  it("says which trid it needs", async () => {
    await expect(rotateComponents(recordOf(levels), "ray", silent)).rejects.toThrow(
      /needs trid 12.*but it has 1\./,
    );
  });
});
