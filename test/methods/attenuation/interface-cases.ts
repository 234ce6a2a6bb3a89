/** Lines of 41 traces on which to count Q interfaces. The method was settled on `tuning` alone. */
import { silent } from "../../../src/messages/reporter.js";
import { measurePsi, regressTraces } from "../../../src/methods/attenuation/interfaces/stages.js";
import { reflectionCase } from "./cases.js";

/** `breaks` are counted in reflectors: 2.5 lies halfway between the third and the fourth. */
export const SETS = {
  tuning: {
    firstSeed: 1,
    cases: {
      "three interfaces": {
        peak: 35,
        dt: 0.002,
        phase: -60,
        q: [100, 30, 120, 40],
        breaks: [2.5, 5, 8.5],
        reflectors: 12,
      },
      "a layer of Q = 8": { peak: 25, dt: 0.004, q: [100, 8, 120], breaks: [2.5, 5] },
      "two interfaces": { peak: 25, dt: 0.002, q: [100, 30, 120], breaks: [2.5, 5] },
      "one Q": { peak: 25, dt: 0.004, q: [60], breaks: [] },
    },
  },
  blind: {
    firstSeed: 101,
    cases: {
      "three interfaces": {
        peak: 28,
        dt: 0.002,
        phase: 35,
        q: [90, 28, 140, 35],
        breaks: [2, 5.4, 8.6],
        reflectors: 12,
      },
      "a layer of Q = 8": {
        peak: 32,
        dt: 0.002,
        phase: -25,
        q: [80, 8, 100],
        breaks: [3, 5.4],
        reflectors: 10,
      },
      "two interfaces": {
        peak: 20,
        dt: 0.002,
        phase: 20,
        q: [120, 35, 100],
        breaks: [3.4, 6],
        reflectors: 10,
      },
      "one Q": { peak: 30, dt: 0.002, q: [75], breaks: [] },
    },
  },
};

const PSI = { method: "joint", neighbours: 20, smoothing: "adaptive", threshold: 0.003 } as const;

/** Shares of the traces, at the defaults of qinterfaces. Each line has its own reflectors and noise. */
export async function countTrials(settings, snr, firstSeed, lines) {
  const layering = { referenceFrequency: settings.peak, interfaces: "auto", onReflector: 0.5 } as const;
  const verdicts = [];
  for (let seed = firstSeed; seed < firstSeed + lines; seed++) {
    const measured = await measurePsi(
      reflectionCase({ ...settings, traces: 41, seed }).stream(snr, seed),
      PSI,
      silent,
    );
    for (const { layers } of regressTraces(measured, layering, "case", silent))
      verdicts.push({
        right: layers?.interfaces.length === settings.breaks.length,
        unsure: !layers || !!layers.doubt,
      });
  }
  const share = (test) => verdicts.filter(test).length / verdicts.length;
  return {
    right: share(({ right }) => right),
    unsure: share(({ unsure }) => unsure),
    wrongButSure: share(({ right, unsure }) => !right && !unsure),
  };
}
