import { describe, expect, it } from "vitest";
import { relativeError } from "../support/numbers.js";
import { hasShared, shared } from "../support/outside.js";
import { run } from "./running.js";

const peer = (name) => shared(`reference/peers/${name}`);
const read = (name) => run("cat", peer(name));
const between = ({ rows }, from, to) => rows.flatMap((row) => row.slice(from, to));

describe.skipIf(!hasShared)("beside Madagascar and Seismic Unix", () => {
  it.each([
    ["window_index.rsf", "window", "gather.rsf", { f1: 50, n1: 200, j1: 2, f2: 3, n2: 6, j2: 3 }, 0],
    ["window_coord.rsf", "window", "gather.rsf", { min1: 0.403, max1: 1.201, min2: 300, max2: 900 }, 0],
    ["window_trace.rsf", "window", "gather.rsf", { n2: 1, f2: 5 }, 0],
    ["suwind.su", "window", "gather.su", { key: "offset", min: 300, max: 900, tmin: 0.4, tmax: 1.2 }, 0],
    ["mutter.rsf", "mute", "gather.sgy", { t0: 0.1, velocity: 1500, taper: 0.08 }, 1e-6],
    ["mutter_half.rsf", "mute", "gather.sgy", { velocity: 1500, taper: 0.15 }, 1e-6],
    ["mutter_inner.rsf", "mute", "gather.sgy", { t0: 0.5, velocity: 1000, taper: 0, inner: true }, 0.02],
    ["mutter_hyper.rsf", "mute", "gather.sgy", { velocity: 1500, taper: 0.1, hyperbola: true }, 0.1],
    ["sumute.su", "mute", "gather.su", { offsets: "100,1250", times: "0.148,0.898", taper: 0.04 }, 0.02],
    ["bandpass.rsf", "bandpass", "gather.rsf", { low: 10, high: 40 }, 1e-4],
    ["bandpass_spikes.rsf", "bandpass", "spikes.rsf", { low: 10, high: 40 }, 2e-4],
    [
      "bandpass_minphase.rsf",
      "bandpass",
      "gather.rsf",
      { low: 8, high: 35, phase: "minimum", poles: 4 },
      1e-5,
    ],
    ["sufilter.su", "bandpass", "gather.su", { corners: "5,10,40,50" }, 0.01],
    ["smooth.rsf", "smooth", "gather.rsf", { rect1: 7, rect2: 3 }, 1e-4],
    ["smooth_spikes.rsf", "smooth", "spikes.rsf", { rect1: 5 }, 1e-6],
    // sfenvelope's Hilbert transform is a short filter that loses low frequencies; ours is tested against the exact one.
    ["envelope.rsf", "envelope", "gather.rsf", {}, 0.07],
    ["hilbert.rsf", "envelope", "gather.rsf", { attribute: "hilbert" }, 0.12],
    ["agc.rsf", "gain", "gather.rsf", { agc: 0.4, agcMethod: "mean" }, 2e-5],
    ["sugain_tpow.su", "gain", "gather.su", { power: 2 }, 1e-6],
    ["stack.rsf", "stack", "nmo.rsf", {}, 1e-6],
    ["suconv.su", "convolve", "gather.su", { with: peer("wavelet.su") }, 1e-6],
    ["suxcor.su", "correlate", "gather.su", { with: peer("wavelet.su") }, 1e-6],
  ])("%s is what %s gives", async (expected, tool, input, options, tolerance) => {
    const [ours, theirs] = [await run(tool, peer(input), options), await read(expected)];
    expect(relativeError(ours.samples, theirs.samples)).toBeLessThanOrEqual(tolerance);
    expect(ours.time.step).toBeCloseTo(theirs.time.step, 9);
    // suxcor leaves the start time at 0, wherever zero lag is.
    if (tool !== "correlate") expect(ours.time.first).toBeCloseTo(theirs.time.first, 9);
  });

  it("gain control is sugain's wherever the whole window fits", async () => {
    const [ours, theirs] = [await run("gain", peer("gather.su"), { agc: 0.4 }), await read("sugain_agc.su")];
    expect(relativeError(between(ours, 60, 440), between(theirs, 60, 440))).toBeLessThan(1e-6);
  });

  it("moveout is sfnmo's below the stretch mute", async () => {
    const [ours, theirs] = [
      await run("nmo", peer("gather.sgy"), { velocity: peer("vel.rsf") }),
      await read("nmo.rsf"),
    ];
    expect(relativeError(between(ours, 210, 470), between(theirs, 210, 470))).toBeLessThan(0.03);
  });
});
