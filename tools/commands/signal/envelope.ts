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

const ATTRIBUTE = "envelope";

export const envelope = defineTool({
  name: "envelope",
  summary: "Give the envelope of each trace, or its instantaneous phase or frequency, or rotate its phase.",
  details:
    "The envelope is the modulus of the analytic signal. Traces count as zero beyond their ends, so nothing wraps round.",
  input: traces(),
  output: traces(),
  options: {
    attribute: choice(
      "the attribute to compute; phase is in degrees and frequency in hertz",
      ["envelope", "phase", "frequency", "hilbert"],
      { assumed: ATTRIBUTE },
    ),
    rotate: degrees("rotate the phase of every frequency by this angle, in place of an attribute", {
      optional: true,
    }),
  },
  example: "seisq envelope shots.sgy -o envelope.sgy\nseisq envelope shots.sgy --rotate 90 -o rotated.sgy",
  run(input, { attribute, rotate }) {
    atMostOne({ attribute, rotate });
    const { count } = input.time;
    const dt = attribute === "frequency" ? knownStep(input.time, input.name) : NaN;
    const attributes = {
      envelope: (samples: Float32Array) => envelopeOf(samples, count, samples),
      phase: instantaneousPhase,
      frequency: instantaneousFrequency,
      hilbert: hilbertTransform,
    };
    return mapFiltered(input, (samples) => {
      if (rotate !== undefined) return rotatePhase(samples, count, rotate);
      return attributes[attribute ?? ATTRIBUTE](samples, count, dt);
    });
  },
});
