import { knownStep } from "../../../src/data/axis.js";
import { mapFiltered } from "../../../src/data/traces/streams.js";
import {
  envelopeOf,
  hilbertTransform,
  instantaneousFrequency,
  instantaneousPhase,
  rotatePhase,
} from "../../../src/signal/analytic.js";
import { atMostOne } from "../../declaration/conflicts.js";
import { choice, degrees } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";

export const envelope = defineTool({
  name: "envelope",
  summary: "Give the envelope of each trace, or its instantaneous phase or frequency, or rotate its phase.",
  details:
    "The envelope is the modulus of the analytic signal. Traces count as zero beyond their ends, so nothing wraps round.",
  input: traces(),
  output: traces(),
  options: {
    attribute: choice(
      "what to give: phase is in degrees and frequency in Hz; the envelope unless stated",
      ["envelope", "phase", "frequency", "hilbert"],
      { optional: true },
    ),
    rotate: degrees("give the trace with this much added to the phase of every frequency", {
      optional: true,
    }),
  },
  example: "seisq envelope shots.sgy -o envelope.sgy\nseisq envelope shots.sgy --rotate 90 -o rotated.sgy",
  run(input, { attribute, rotate }) {
    atMostOne({ attribute, rotate });
    const { count } = input.time;
    const dt = attribute === "frequency" ? knownStep(input.time, input.name) : NaN;
    const attributes = {
      phase: instantaneousPhase,
      frequency: instantaneousFrequency,
      hilbert: hilbertTransform,
    };
    return mapFiltered(input, (samples) => {
      if (rotate !== undefined) return rotatePhase(samples, count, rotate);
      return attribute && attribute !== "envelope"
        ? attributes[attribute](samples, count, dt)
        : envelopeOf(samples, count, samples);
    });
  },
});
