import { describe, expect, it } from "vitest";
import { tapFilter } from "../../../src/inversion/misfits/matching.js";
import { fixedShifts, warpOperator } from "../../../src/methods/fwi/fixed-shifts.js";
import { MISFIT_NAMES } from "../../../src/methods/fwi/misfits.js";
import { gainGradient, shotMisfit } from "../../../src/methods/fwi/shot-misfit.js";
import { ricker, rickerDerivative } from "../../../src/signal/wavelets.js";
import { dotTestError } from "../../support/dot-test.js";
import { dot, noise, relativeError } from "../../support/numbers.js";

const DT = 0.002;
const OFFSETS = [40, 80, 120, 160, 200];
const shot = { source: { x: 0, z: 0 }, receivers: OFFSETS.map((x) => ({ x, z: 0, component: "vz" })) };

/** A fast and a slow arrival at each offset, in the small units of modelled velocities. */
function gather({ wavelet = ricker(30), length = 200, loss = 0, slowness = 1, gain = () => 1 } = {}) {
  return Float32Array.from({ length: OFFSETS.length * length }, (_, i) => {
    const [trace, t] = [Math.floor(i / length), (i % length) * DT - 0.05];
    const x = OFFSETS[trace] * slowness;
    return 1e-10 * gain(trace) * Math.exp(-loss * x) * (wavelet(t - x / 3000) + 0.7 * wavelet(t - x / 900));
  });
}

function misfitFor(
  samples,
  { recorded = 200, length = recorded, weighting = {}, reference = {}, gains = undefined, ...settings } = {},
) {
  const misfit = shotMisfit(
    { shot, samples, gains },
    {
      misfit: "waveform",
      time: { count: length, step: DT, first: 0 },
      recorded,
      peak: 30,
      taps: { side: 14, spacing: 2 },
      weighting: { taper: 0.016, impedance: 1, ...weighting },
      reference: { clearance: 0, ...reference },
      ...settings,
    },
  );
  const at = (raw, constants = misfit.prepare(misfit.conditioning.forward(raw))) => {
    const compared = misfit.compare(misfit.conditioning.forward(raw), constants);
    return { ...compared, constants, gradient: misfit.conditioning.adjoint(compared.adjointSource) };
  };
  return { ...misfit, at };
}

const MUTE = { mute: { t0: 0.045, velocity: 3000 } };
const EVERYTHING = {
  band: { low: 8, high: 50 },
  weighting: { ...MUTE, muteBelow: { t0: 0.1, velocity: 900 }, tmin: 0.06, balance: true },
  gains: Float64Array.of(1, 0.8, 1.3, 1.1, 0.6),
};

it.each([
  ["the band with the gains", () => misfitFor(gather(), EVERYTHING).conditioning],
  ["a matching filter", () => tapFilter(Float64Array.from(noise(29)), 200, 2)],
  ["a warp", () => warpOperator(fixedShifts(gather(), gather({ slowness: 1.04 }), 200, 17, 10))],
])("%s passes the dot test", (_, operator) => {
  expect(dotTestError(operator(), 200 * OFFSETS.length)).toBeLessThan(1e-5);
});

describe.each(MISFIT_NAMES)("the %s misfit", (name) => {
  const variants = {
    plain: {},
    "with a band, mutes, weights and gains": EVERYTHING,
    warped: { maxShift: 0.02 },
    "on a cut record": { recorded: 130 },
  };
  it.each(Object.entries(variants))("%s leaves a Taylor remainder of second order", (_, settings) => {
    const length = settings.recorded ?? 200;
    const misfit = misfitFor(gather({ length, wavelet: rickerDerivative(27), loss: 0.002, slowness: 0.97 }), {
      misfit: name,
      ...settings,
    });
    const u = gather({ length });
    const direction = gather({
      length,
      wavelet: ricker(36),
      slowness: 1.04,
      gain: (trace) => 2 * noise(5)[trace],
    });
    const { value, gradient, constants } = misfit.at(u);
    const moved = (step) =>
      misfit.at(
        u.map((sample, i) => sample + step * direction[i]),
        constants,
      ).value;
    const slope = dot(gradient, direction);
    expect((moved(1e-3) - moved(-1e-3)) / 2e-3 / slope).toBeCloseTo(1, 2);
    const remainder = (step) => moved(step) - value - step * slope;
    expect(Math.log2(remainder(0.01) / remainder(0.005))).toBeCloseTo(2, 0);
  });
});

it.each([
  ["source-independent", {}],
  ["source-independent", { recorded: 125, weighting: MUTE }],
  ["matching", {}],
  ["matching", { recorded: 125, length: 153, weighting: MUTE }],
])(
  "%s vanishes at the true earth for any wavelet, also where the record or a mute cuts an event: %j",
  (name, settings) => {
    const observed = gather({
      length: settings.recorded,
      wavelet: rickerDerivative(27),
      loss: 0.002,
      gain: () => -1e12,
    });
    const valueFor = (loss) =>
      misfitFor(observed, { misfit: name, ...settings }).at(
        gather({ length: settings.length ?? settings.recorded, loss }),
      ).value;
    expect(valueFor(0)).toBeGreaterThan(0.005);
    expect(valueFor(0.002)).toBeLessThan(2e-3 * valueFor(0));
  },
);

it("an earth that absorbs everything satisfies the paper's source-independent misfit, but not the normalised one", () => {
  const left = (approximate) => {
    const misfit = misfitFor(gather({ loss: 0.002 }), {
      misfit: "source-independent",
      reference: { approximate },
    });
    const { value, constants } = misfit.at(gather());
    return misfit.at(gather({ loss: 0.15 }), constants).value / value;
  };
  expect(left(true)).toBeLessThan(0.01);
  expect(left(false)).toBeGreaterThan(10);
});

it("the paper's adjoint source is exact on every trace but the reference", () => {
  const misfit = misfitFor(gather({ loss: 0.002 }), {
    misfit: "source-independent",
    reference: { approximate: true, offset: 85 },
  });
  const u = gather();
  const { gradient, constants } = misfit.at(u);
  expect(constants.reference.trace).toBe(1);
  const exactness = (trace) => {
    const direction = gather({ gain: (each) => Number(each === trace) });
    const [more, less] = [1, -1].map(
      (sign) =>
        misfit.at(
          u.map((sample, i) => sample + sign * 0.01 * direction[i]),
          constants,
        ).value,
    );
    return dot(gradient, direction) / ((more - less) / 0.02);
  };
  expect(exactness(3)).toBeCloseTo(1, 3);
  expect(Math.abs(exactness(1) - 1)).toBeGreaterThan(0.5);
});

it("the matching filter turns the modelled traces into the observed ones", () => {
  const observed = gather({ wavelet: (t) => -3 * rickerDerivative(25)(t - 0.011) });
  expect(
    relativeError(misfitFor(observed, { misfit: "matching" }).fit(gather()).predicted, observed),
  ).toBeLessThan(0.01);
});

it("the spectral misfit ignores each trace's gain and delay, and feels a loss of high frequencies", () => {
  const misfit = misfitFor(gather(), { misfit: "spectral" });
  expect(
    misfit.at(gather({ wavelet: (t) => ricker(30)(t - 0.013), gain: (trace) => 5 ** trace })).value,
  ).toBeLessThan(1e-8);
  expect(misfit.at(gather({ wavelet: ricker(27) })).value).toBeGreaterThan(0.01);
});

it.each(["waveform", "source-independent", "matching"])(
  "warping removes nine tenths of the %s misfit that a 4% velocity error makes",
  (name) => {
    const value = (maxShift) =>
      misfitFor(gather(), { misfit: name, maxShift }).at(gather({ slowness: 1.04 })).value;
    expect(value(0.02)).toBeLessThan(0.1 * value(undefined));
  },
);

it("what lies outside the windows, the mutes and the offsets does not count", () => {
  const spoilt = gather().map((value, i) => (i % 200 < 20 || i % 200 > 180 || i < 200 ? 1e-9 : value));
  const value = (weighting) => misfitFor(spoilt, { weighting }).at(gather()).value;
  expect(value({ tmin: 0.04, tmax: 0.36, offsets: [50, 500] })).toBe(0);
  expect(
    value({ mute: { t0: 0.04, velocity: 1e5 }, muteBelow: { t0: 0.35, velocity: 1e5 }, offsets: [50, 500] }),
  ).toBe(0);
  expect(value({ tmin: 0.04, tmax: 0.36 })).toBeGreaterThan(0.5);
});

it.each(["waveform", "source-independent", "matching"])(
  "the gradient for a receiver's gain is that of the %s misfit",
  (name) => {
    const withGain = (logarithm) =>
      misfitFor(gather({ loss: 0.002 }), {
        misfit: name,
        gains: Float64Array.of(Math.exp(logarithm), 1, 1, 1, 1),
      });
    const centre = withGain(0).at(gather());
    const difference =
      (withGain(0.01).at(gather(), centre.constants).value -
        withGain(-0.01).at(gather(), centre.constants).value) /
      0.02;
    expect(gainGradient(gather(), centre, 200)[0] / difference).toBeCloseTo(1, 2);
  },
);
