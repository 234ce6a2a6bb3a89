import { waveletTrace, type SourceShape } from "../../../src/processing/wavelet.js";
import * as shapes from "../../../src/signal/wavelets.js";
import { exactlyOne, onlyWith, rising } from "../../declaration/conflicts.js";
import {
  degrees,
  group,
  hertz,
  integer,
  number,
  numbers,
  seconds,
  toggle,
} from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";

const kinds = {
  ricker: hertz("a Ricker wavelet whose spectrum peaks here", { optional: true, above: 0 }),
  gaussian: hertz("the bell whose second derivative is that Ricker", { optional: true, above: 0 }),
  derivative: toggle("take the time derivative of either"),
  ormsby: numbers("a wavelet whose spectrum is this trapezoid", {
    optional: true,
    min: 0,
    placeholder: "F1,F2,F3,F4",
  }),
  sweep: numbers("a linear sweep between these frequencies", {
    optional: true,
    min: 0,
    placeholder: "FROM,TO",
  }),
  duration: seconds("length of the sweep", { optional: true, above: 0 }),
  spike: toggle("one sample of 1"),
};

const pulse = group(kinds, ({ ricker, gaussian, derivative, ormsby, sweep, duration, spike }) => {
  exactlyOne({ ricker, gaussian, ormsby, sweep, spike });
  onlyWith({ derivative }, { ricker, gaussian });
  onlyWith({ duration }, { sweep });
  onlyWith({ sweep }, { duration });
  rising(ormsby, "--ormsby");
  return (dt: number): SourceShape => {
    const frequency = ricker ?? gaussian;
    const [plain, derived] = ricker
      ? [shapes.ricker, shapes.rickerDerivative]
      : [shapes.gaussian, shapes.gaussianDerivative];
    if (frequency)
      return {
        shape: (derivative ? derived : plain)(frequency),
        halfLength: shapes.rickerDelay(frequency),
        highest: 2.5 * frequency,
      };
    // It rings for about the reciprocal of its steeper ramp's width.
    if (ormsby)
      return {
        shape: shapes.ormsby(ormsby),
        halfLength: 1 / Math.min(ormsby[1] - ormsby[0], ormsby[3] - ormsby[2]),
        highest: ormsby[3],
      };
    if (sweep && duration)
      return {
        shape: shapes.linearSweep(sweep[0], sweep[1], duration),
        halfLength: duration / 2,
        highest: Math.max(...sweep),
      };
    return { shape: (time) => Number(time >= -dt / 2 && time < dt / 2), halfLength: 0, highest: 0 };
  };
});

export const wavelet = defineTool({
  name: "wavelet",
  summary: "Make a wavelet: a Ricker or its derivative, a Gaussian, an Ormsby, a sweep or a spike.",
  details:
    "The trace starts at time 0 and a Ricker peaks at 1.5/HZ with amplitude 1, as in seisq model. To convolve without a delay, " +
    "add --centred.",
  output: traces(),
  options: {
    pulse,
    dt: seconds("sample interval", { above: 0 }),
    nt: integer("number of samples; by default enough for the whole wavelet", { optional: true, min: 1 }),
    delay: seconds("time from the first sample to the centre; by default half the wavelet's length", {
      optional: true,
      min: 0,
    }),
    centred: toggle("put time 0 at the centre, so that the trace starts at a negative time"),
    rotate: degrees("add this much to the phase of every frequency", { default: 0 }),
    amplitude: number("largest size before any rotation", { default: 1, min: -1e30, max: 1e30 }),
  },
  example:
    "seisq wavelet --ricker 30 --dt 0.001 -o ricker.sgy\nseisq wavelet --ricker 25 --derivative --dt 0.001 --nt 300 -o other.sgy",
  run: (_, { pulse, rotate, ...options }, context) =>
    waveletTrace(pulse(options.dt), { ...options, phase: rotate }, context),
});
