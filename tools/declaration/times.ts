/** Holds each option in seconds against the record that the tool works on, since people often type milliseconds. */
import { isDataset } from "../../src/data/dataset.js";
import { type Wavelet } from "../../src/data/survey.js";
import { checkStepOption, checkTimeOption, type TimeRecord, type TimeUse } from "../../src/data/times.js";
import type { Reporter } from "../../src/messages/reporter.js";
import { parseNumbers } from "./numbers.js";
import type { Flag, Tool } from "./tool.js";

/** By flag, or by tool and flag where one tool differs. A `step` is a sample interval. */
export const TIME_USES: Readonly<Record<string, TimeUse | "step" | "checked by the tool">> = {
  "--tmin": "within",
  "--tmax": "bound",
  "--t0": "within",
  "--times": "knots",
  "--taper": "ramp",
  "--before": "reach",
  "--after": "reach",
  "--agc": "window",
  "--radius": "window",
  "--window": "window",
  "--length": "window",
  "--correlation-time": "window",
  "--separation": "within",
  "--max-shift": "within",
  "--filter-lag": "within",
  "--reference-window": "within",
  "--loss-start": "within",
  "--psi-error": "ramp",
  "--gap": "within",
  "--moveout": "within",
  "--cut": "within",
  "--step": "within",
  "--dt": "step",
  "--time-step": "step",
  "--snapshot-times": "checked by the tool",
  "--wavelet-zero": "checked by the tool",
  "--duration": "checked by the tool",
  "--delay": "checked by the tool",
  "--error": "checked by the tool",
  "qestimate --times": "within",
};

/** A log has no record length until it is converted, but none is later than this. */
const DEEPEST_LOG: TimeRecord = {
  name: "even the deepest log",
  time: { count: 7501, step: 0.002, first: 0 },
};

function recordOf(tool: Tool, candidates: readonly unknown[]): TimeRecord | undefined {
  if (tool.input?.kind === "logs") return DEEPEST_LOG;
  return candidates.filter(isDataset).find((value) => value.kind === "traces");
}

/** A tool that makes its own record still has a source, which the samples must be able to hold. */
function waveletIn(candidates: readonly unknown[]): TimeRecord | undefined {
  const wavelet = candidates.find(
    (value): value is Wavelet => value instanceof Object && "time" in value && "samples" in value,
  );
  return wavelet && { name: "the wavelet", time: wavelet.time };
}

/** `typed` has each flag that was given, with its value as typed. The record is the first of `candidates` that is traces. */
export function checkTimeOptions(
  tool: Tool,
  typed: readonly { name: string; flag: Flag<unknown>; value: unknown }[],
  candidates: readonly unknown[],
  reporter: Reporter,
): void {
  const record = recordOf(tool, candidates);
  const stepRecord = record ?? waveletIn(candidates);
  for (const { name, flag, value } of typed) {
    // invert's mutes are a time and then a velocity.
    const isMute = flag.placeholder === "T0,V";
    const use = isMute ? "within" : (TIME_USES[`${tool.name} ${name}`] ?? TIME_USES[name]);
    if (!(isMute || flag.schema?.unit === "s") || !use || use === "checked by the tool") continue;
    const times = parseNumbers(String(value), name).slice(0, isMute ? 1 : undefined);
    // A start long before the record is as harmless as an end long after it.
    const early = name === "--tmin" && times[0] < 0;
    if (use !== "step" && record) checkTimeOption(name, times, early ? "bound" : use, record, reporter);
    if (use === "step" && stepRecord) checkStepOption(name, times[0], stepRecord);
  }
}
