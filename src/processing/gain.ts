/** Gains on a stream, in the order of `Gain`'s fields. */
import { knownStep, recordStep } from "../data/axis.js";
import { finiteTraces } from "../data/traces/finite.js";
import { shotByShot } from "../data/traces/shots.js";
import { mapSamples } from "../data/traces/streams.js";
import { startTimes, traceOf, type TraceBatch, type Traces } from "../data/traces/traces.js";
import { rangeOf } from "../math/range.js";
import { rootMeanSquare } from "../math/statistics.js";
import { largestMagnitude } from "../math/vectors.js";
import { DataError } from "../messages/errors.js";
import { formatNumber } from "../messages/words.js";
import { meanGainControl, rmsGainControl } from "../signal/gain.js";
import type { VelocityField } from "./velocity/field.js";

interface Gain {
  /** The velocities for a correction of spreading. */
  readonly spreading?: VelocityField;
  /** Multiplies by |t|^power · exp(exponent · t). */
  readonly power?: number;
  readonly exponent?: number;
  /** The window in seconds. */
  readonly agc?: number;
  readonly agcMethod: "rms" | "mean";
  readonly balance?: "rms" | "peak";
  readonly per: "trace" | "shot";
  readonly scale?: number;
  readonly clip?: number;
}

type Step = (batch: TraceBatch) => void;

function multiply(samples: Float32Array, factor: number): void {
  for (let i = 0; i < samples.length; i++) samples[i] *= factor;
}

/** Four at a time, because the loop's own cost is that of a product. */
function multiplyEach(trace: Float32Array, curve: Float64Array): void {
  let i = 0;
  for (; i + 3 < trace.length; i += 4) {
    trace[i] *= curve[i];
    trace[i + 1] *= curve[i + 1];
    trace[i + 2] *= curve[i + 2];
    trace[i + 3] *= curve[i + 3];
  }
  for (; i < trace.length; i++) trace[i] *= curve[i];
}

const eachTrace =
  (change: (trace: Float32Array) => void): Step =>
  (batch) => {
    for (let row = 0; row < batch.count; row++) change(traceOf(batch, row));
  };

function timeGain({ time, name }: Traces, power: number, exponent: number): Step {
  const dt = knownStep(time, name);
  const curve = new Float64Array(time.count);
  let curveStart = NaN;
  const gainAt = (t: number): number =>
    power !== 0 && Math.abs(t) < 1e-6 * dt ? 0 : Math.abs(t) ** power * Math.exp(exponent * t);
  return (batch) =>
    startTimes(time, batch).forEach((start, row) => {
      if (start !== curveStart) for (let i = 0; i < curve.length; i++) curve[i] = gainAt(start + i * dt);
      curveStart = start;
      multiplyEach(traceOf(batch, row), curve);
    });
}

/**
 * Spherical spreading in flat layers, t·v²/v1²: Newman, "Divergence effects in a layered earth". v1 is the lowest
 * velocity at the surface, and is the same for every trace, or the scatter of shallow picks would stripe the section.
 */
function spreadingGain({ time, name }: Traces, field: VelocityField): Step {
  const dt = recordStep(time, name);
  const surface = { count: 1, step: dt, first: 0 };
  const [, topSlowness] = rangeOf(field.survey().map((profile) => profile.squaredSlowness(surface)[0]));
  const curve = new Float64Array(time.count);
  let curveFor: Float64Array | undefined;
  return (batch) => {
    const starts = startTimes(time, batch);
    field.under(batch).forEach((profile, row) => {
      const slowness = profile.squaredSlowness({ ...time, first: starts[row] });
      if (slowness !== curveFor)
        for (let i = 0; i < curve.length; i++)
          curve[i] = (Math.abs(starts[row] + i * dt) * topSlowness) / slowness[i];
      curveFor = slowness;
      multiplyEach(traceOf(batch, row), curve);
    });
  };
}

function gainControl({ time, name }: Traces, window: number, method: Gain["agcMethod"]): Step {
  const width = Math.round(window / knownStep(time, name));
  if (width < 3)
    throw new DataError(
      `${name}: an --agc window of ${window} s is under three samples of ${formatNumber(time.step)} s. Lengthen it.`,
    );
  if (width > 4 * time.count)
    throw new DataError(
      `${name}: an --agc window of ${window} s is far longer than the traces. Give it in seconds, or use --balance.`,
    );
  return eachTrace(
    method === "rms" ? rmsGainControl(time.count, width) : meanGainControl(time.count, Math.round(width / 2)),
  );
}

export function applyGain(
  input: Traces,
  { spreading, power, exponent, agc, agcMethod, balance, per, scale, clip }: Gain,
): Traces {
  const steps: Step[] = [];
  if (spreading) steps.push(spreadingGain(input, spreading));
  if (power || exponent) steps.push(timeGain(input, power ?? 0, exponent ?? 0));
  if (agc) steps.push(gainControl(input, agc, agcMethod));
  if (balance) {
    const level = (samples: Float32Array): void =>
      multiply(samples, 1 / ((balance === "rms" ? rootMeanSquare : largestMagnitude)(samples) || 1));
    steps.push(per === "trace" ? eachTrace(level) : ({ samples }) => level(samples));
  }
  if (scale !== undefined) steps.push(({ samples }) => multiply(samples, scale));
  if (clip) {
    steps.push(({ samples }) => {
      for (let i = 0; i < samples.length; i++) samples[i] = Math.max(-clip, Math.min(clip, samples[i]));
    });
  }
  const gained = mapSamples(
    balance && per === "shot" ? shotByShot(input) : input,
    (batch) => (steps.forEach((step) => step(batch)), batch.samples),
  );
  return finiteTraces(
    gained,
    "overflows single precision under this gain. Lower --power, --exponent or --scale",
  );
}
