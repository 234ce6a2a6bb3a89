/** Qp in each of several bands of frequency, with the other four parameters held. */
import { complex } from "../signal/complex.js";
import { convolution } from "./convolution.js";
import { forwardModel, TERMS, type Physics } from "./forward.js";
import { invertGather, type Estimate, type InversionSettings } from "./invert.js";
import { mix, residualOf, type Observation } from "./observation.js";
import { QP, ROW, type Model } from "./parameters.js";
import { bandOf, bandShare, filtered } from "./pulse.js";

/** `whole` is the result from all frequencies together, and `centres` rise. Each band's prior is centred on the start's Qp. */
export async function invertBands(
  observation: Observation,
  physics: Physics,
  start: Model,
  whole: Estimate,
  centres: readonly number[],
  settings: InversionSettings,
): Promise<Estimate[]> {
  const count = start.length / ROW;
  const { pulse } = physics;
  const residual = residualOf(observation, forwardModel(physics, count)(whole.model).terms);
  const flat = { ...pulse, re: pulse.re.map(() => 1), im: pulse.im.map(() => 0) };
  const held = whole.model.map((value, at) => (at % ROW === QP ? start[at] : value));
  const estimates: Estimate[] = [];
  for (let band = 0; band < centres.length; band++) {
    const narrow = { ...physics, pulse: bandOf(pulse, centres, band) };
    // Only the residual is filtered. Filtering the gather itself would ring from its cut ends, which no model does.
    const values = mix(observation, forwardModel(narrow, count)(whole.model).terms);
    const filter = convolution(filtered(flat, (frequency) => complex(bandShare(centres, band, frequency))), count);
    for (let k = 0; k < TERMS; k++) {
      filter.apply([residual.filter((_, at) => at % TERMS === k)]).forEach((value, t) => (values[TERMS * t + k] -= value));
    }
    const one = { ...settings, free: [QP], noise: whole.noise, trend: 0 };
    estimates.push(await invertGather({ ...observation, values, remainder: [] }, narrow, held, one));
  }
  return estimates;
}
