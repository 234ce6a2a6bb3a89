/** What earlier tools did to the traces, and which estimates of Q that spoils. The history is optional, so silence proves nothing. */
import type { Traces } from "../../src/data/traces/traces.js";
import { PRESTACK_ROUTE, STRETCH } from "../../src/methods/attenuation/reflections/route.js";
import type { Context } from "../declaration/tool.js";
import { splitPipeline } from "../declaration/words.js";

/** What a step may change: the spectrum down a trace or from one trace to another, amplitudes between traces, or phase down a trace. */
type Change = "time" | "traces" | "amplitude" | "phase";

/** What each kind of estimate reads the loss from. */
const READS = {
  "spectra with time": ["time"],
  "spectra with time and offset": ["time", "traces"],
  "spectra between traces": ["time", "traces"],
  "amplitudes between traces": ["time", "traces", "amplitude"],
  "waveforms with time": ["time", "phase"],
  "waveforms between traces": ["time", "traces", "amplitude", "phase"],
} as const satisfies Record<string, readonly Change[]>;

interface Step {
  readonly tool: string;
  /** By name, without dashes. A switch has the value "". */
  readonly flags: ReadonlyMap<string, string>;
}

interface Effect {
  readonly changes: readonly Change[];
  /** Follows "went through". */
  readonly what: string;
  readonly fix?: string;
}

const has = ({ flags }: Step, flag: string): boolean =>
  flags.has(flag) && !/^(n|no|false|0)$/.test(flags.get(flag)!);

const effect = (changes: readonly Change[], what: string, fix?: string): Effect => ({ changes, what, fix });

const AGC = effect(["time", "amplitude"], "AGC, which reshapes each wavelet and evens out amplitudes");
const DIP_FILTER = effect(
  ["time", "traces"],
  "an f-k filter, which takes some frequencies from steep or aliased events and leaves others",
  "Compare with a --band and offsets that the filter leaves alone",
);
const CONVERSION = effect(
  ["time"],
  "a conversion between time and depth, which stretches each wavelet by the velocity",
);

/** Tools that are not here, such as bandpass, mute, resample, statics and stack, treat all times and traces alike. */
const EFFECTS: Readonly<Record<string, (step: Step) => readonly (Effect | false)[]>> = {
  qfilter: (step) => [
    step.flags.get("only") === "phase"
      ? effect(["phase"], "qfilter, which changed their dispersion")
      : has(step, "inverse")
        ? effect(["time"], "qfilter --inverse, so only the loss that it left is measured")
        : effect(["time"], "qfilter, whose loss is measured together with the earth's"),
  ],
  decon: (step) => [
    step.flags.get("per") !== "gather"
      ? effect(
          ["time", "traces"],
          "decon trace by trace, which evens out the traces' spectra and lifts the noise into the band",
        )
      : (step.flags.get("key") ?? "fldr") !== "fldr" &&
        effect(["traces"], "decon with a filter for each gather, which evens out the spectra within a shot"),
  ],
  balance: (step) => [
    /offset/.test(step.flags.get("remove") ?? "") &&
      effect(["amplitude"], "balance --remove offset, which takes out the decay with offset"),
  ],
  radon: () => [
    effect(["time", "traces"], "radon, which separates events better at high frequencies than at low"),
  ],
  fk: () => [DIP_FILTER],
  gain: (step) => [
    has(step, "agc") && AGC,
    has(step, "clip") &&
      effect(["time", "amplitude"], "gain --clip, which adds high frequencies to the strong events"),
    ["power", "exponent", "velocity"].some((flag) => has(step, flag)) &&
      effect(["amplitude"], "a gain that grows with time, which offsets the decay of amplitude"),
    has(step, "balance") &&
      (step.flags.get("per") ?? "trace") === "trace" &&
      effect(["amplitude"], "gain --balance, which evens out the amplitudes of the traces"),
  ],
  smooth: (step) => [
    Number(step.flags.get("rect2")) > 1 &&
      effect(["time", "traces"], "smooth --rect2, which takes the high frequencies from dipping events"),
  ],
  envelope: (step) => [!has(step, "rotate") && effect(["time"], "envelope, which leaves no wavelet")],
  warp: () => [effect(["time"], "warp, which stretches the wavelets wherever its shift changes")],
  "time-to-depth": () => [CONVERSION],
  "depth-to-time": () => [CONVERSION],
  // An RSF file names Madagascar's programs, but not their parameters.
  sfagc: () => [AGC],
  sfdipfilter: () => [DIP_FILTER],
};

function stepOf([tool, ...words]: readonly string[]): Step {
  const flags = new Map<string, string>();
  words.forEach((word, i) => {
    const [, name, value] = /^(?:--|(?=[\w-]+=))([\w-]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (name)
      flags.set(
        name,
        value ?? (words[i + 1]?.startsWith("--") || name === "inverse" ? "" : (words[i + 1] ?? "")),
      );
  });
  return { tool, flags };
}

/** A flow is its stages. Another program's line may be anything, and is passed over if a shell could not read it. */
function stepsOf(command: string, inFlow = false): Step[] {
  let stages: string[][];
  try {
    stages = splitPipeline(command);
  } catch {
    return [];
  }
  return stages.flatMap((stage) => {
    const words = stage[0] === "seisq" ? stage.slice(1) : stage;
    if (words[0] === "flow" && !inFlow) return words.slice(1).flatMap((word) => stepsOf(word, true));
    return [stepOf(words)];
  });
}

/** NMO counts unless it was undone before any stack. */
function stretchIn(steps: readonly Step[]): "NMO" | "NMO and a stack" | undefined {
  let corrected = false;
  for (const step of steps) {
    if (step.tool === "sfinmo" || (step.tool === "nmo" && has(step, "inverse"))) corrected = false;
    else if (step.tool === "nmo" || step.tool === "sfnmo") corrected = true;
    else if (corrected && (step.tool === "stack" || step.tool === "sfstack")) return "NMO and a stack";
  }
  return corrected ? "NMO" : undefined;
}

/** Warns of each earlier step that spoils an estimate which reads the loss from `measure`. Says whether NMO was one. */
export function warnOfHistory(
  { name, metadata }: Pick<Traces, "name" | "metadata">,
  measure: keyof typeof READS,
  context: Pick<Context, "command" | "warn">,
): { stretched: boolean } {
  // The stages of a flow that is running are not yet in the history.
  const steps = [...(metadata.history ?? []), context.command].flatMap((command) => stepsOf(command));
  const stretch = stretchIn(steps);
  const route = measure.startsWith("spectra with time") ? PRESTACK_ROUTE : "Measure Q before NMO";
  if (stretch) context.warn(`${name} went through ${stretch}. ${STRETCH}. ${route}.`);
  const reads: readonly Change[] = READS[measure];
  for (const step of steps) {
    for (const each of Object.hasOwn(EFFECTS, step.tool) ? EFFECTS[step.tool](step) : []) {
      if (each && each.changes.some((change) => reads.includes(change)))
        context.warn(
          `${name} went through ${each.what}. That biases this Q. ${each.fix ?? "Measure it before that step"}.`,
        );
    }
  }
  return { stretched: stretch !== undefined };
}
