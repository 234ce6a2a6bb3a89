/** The options that `invert` and `checkerboard` share, so that a resolution test runs exactly as the inversion does. */
import type { Traces } from "../../src/data/traces/traces.js";
import { regionOf } from "../../src/earth/quantities.js";
import { UsageError } from "../../src/messages/errors.js";
import type { FwiContext } from "../../src/methods/fwi/context.js";
import { WARP_EVERY } from "../../src/methods/fwi/invert.js";
import { MISFIT_NAMES, MISFITS } from "../../src/methods/fwi/misfits.js";
import { poseProblem, VELOCITY_ERROR, type Problem } from "../../src/methods/fwi/problem.js";
import { readRecordings } from "../../src/methods/fwi/recordings.js";
import { frequencyStages } from "../../src/methods/fwi/stages.js";
import { UNKNOWN_NAMES, UNKNOWNS, VELOCITY_BOUND_FACTOR } from "../../src/methods/fwi/unknowns.js";
import { onCommonAxis } from "../../src/processing/alignment.js";
import { checkMemory } from "../../src/waves/solver.js";
import { inOrder, onlyWith } from "../declaration/conflicts.js";
import { inputFile } from "../declaration/files.js";
import {
  choice,
  choices,
  group,
  integer,
  interval,
  metres,
  number,
  numbers,
  seconds,
  toggle,
  under,
} from "../declaration/options.js";
import type { Group } from "../declaration/tool.js";
import { earthOption } from "../kinds/earth.js";
import { traces } from "../kinds/traces.js";
import { openSampleStore } from "../runtime/sample-store.js";
import { fixedOption, offsetsOption, qBoundsOption, velocityBoundsOption } from "./constraints.js";
import { executorOption } from "./executor.js";
import { resumeOption } from "./resume.js";
import { scratchOption } from "./scratch.js";
import { acquisitionOptions, waveletOption, waveOptions } from "./waves.js";

const WITH_REFERENCE = MISFIT_NAMES.filter((name) => MISFITS[name].usesReference);

const comparison = group(
  {
    misfit: choice(
      "the misfit function; source-independent and matching (a matching filter for each shot) need no true wavelet",
      MISFIT_NAMES,
      { default: "waveform" },
    ),
    warp: toggle(
      "warp the observed events onto the modelled ones first, so that errors in velocity cause less crosstalk and cycle skipping",
    ),
    maxShift: seconds("the largest shift of --warp", {
      inferred: `${100 * VELOCITY_ERROR}% of the record, and at least half a period`,
      above: 0,
    }),
    warpEvery: integer("the iterations between updates of those shifts", { assumed: WARP_EVERY, min: 1 }),
    referenceOffset: metres("for source-independent: the offset of each shot's reference trace", {
      inferred: "the nearest offset",
      min: 0,
    }),
    referenceWindow: interval(
      "for source-independent: the times, in seconds, that the reference trace is cut to",
      "FROM,TO",
      { unit: "s", inferred: "the whole trace" },
    ),
    approximateAdjoint: toggle(
      "for source-independent: use the misfit and adjoint source as published, which are neither normalised nor exact",
    ),
    filterLag: seconds("the largest lag of the matching filter, to either side", {
      inferred: "two periods",
      min: 0,
    }),
    receiverGains: toggle("also solve for one gain for each receiver and component"),
  },
  ({ referenceOffset, referenceWindow, approximateAdjoint, ...rest }) => {
    onlyWith({ maxShift: rest.maxShift, warpEvery: rest.warpEvery }, { warp: rest.warp });
    onlyWith(
      { referenceOffset, referenceWindow, approximateAdjoint },
      { [`misfit ${WITH_REFERENCE.join(" or ")}`]: MISFITS[rest.misfit].usesReference },
    );
    if (rest.receiverGains && MISFITS[rest.misfit].ignoresGains)
      throw new UsageError(`the ${rest.misfit} misfit ignores gains, so leave out --receiver-gains.`);
    return {
      ...rest,
      reference: { offset: referenceOffset, window: referenceWindow, approximate: approximateAdjoint },
    };
  },
);

const weighting = group(
  {
    tmin: seconds("compare only the samples after this time", { optional: true }),
    tmax: seconds("compare only the samples before this time; modelling stops here too", { optional: true }),
    mute: numbers("top mute: leave out samples before T0 + |offset|/V, with T0 in seconds and V in m/s", {
      optional: true,
      placeholder: "T0,V",
    }),
    muteBelow: numbers("bottom mute: leave out samples after T0 + |offset|/V", {
      optional: true,
      placeholder: "T0,V",
    }),
    taper: seconds("length of the ramp of each window and mute", { inferred: "half a period", min: 0 }),
    offsets: offsetsOption,
    balance: toggle("balance the traces: weight each by the inverse of its observed amplitude"),
  },
  ({ mute, muteBelow, ...rest }) => {
    inOrder({ tmin: rest.tmin, tmax: rest.tmax }, false);
    if ([mute, muteBelow].some((line) => line && line[1] <= 0))
      throw new UsageError("a mute is T0,V, with a velocity above 0.");
    const [top, bottom] = [mute, muteBelow].map((line) => line && { t0: line[0], velocity: line[1] });
    return { ...rest, mute: top, muteBelow: bottom };
  },
);

const NEAR_THE_START = `within a factor of ${VELOCITY_BOUND_FACTOR} of the starting earth`;

const options = {
  ...under("Inversion", {
    for: choices("the unknowns", UNKNOWN_NAMES, { inferred: "qp, and qs if the earth has vs" }),
    iterations: integer("L-BFGS iterations in each stage", { default: 20, min: 0 }),
    band: interval("filter both observed and modelled data to this band, in hertz", "LO,HI", {
      min: 0,
      unit: "Hz",
    }),
    stages: numbers(
      "multiscale FWI, against cycle skipping: invert up to each of these frequencies in turn, in hertz",
      { optional: true, above: 0, unit: "Hz" },
    ),
  }),
  earth: earthOption("the starting earth"),
  wavelet: waveletOption(),
  acquisition: acquisitionOptions(),
  ...under("Misfit", { comparison }),
  ...under("Data selection and weights", {
    weighting,
    weights: inputFile(traces(), "a weight for each sample, as traces laid out like the data", {
      optional: true,
    }),
    shots: numbers("the fldr of the shots to use", { inferred: "all" }),
  }),
  ...under("Regularisation and bounds", {
    qBounds: qBoundsOption,
    vpBounds: velocityBoundsOption("vp", NEAR_THE_START),
    vsBounds: velocityBoundsOption("vs", NEAR_THE_START),
    fixed: fixedOption,
    smooth: numbers("the radius in metres over which updates are smoothed, or two: along x and z", {
      inferred: `${UNKNOWNS.qp.smoothing} wavelengths for Q, ${UNKNOWNS.vp.smoothing} for velocity`,
      unit: "m",
      maxLength: 2,
      min: 0,
      placeholder: "M,...",
    }),
    totalVariation: number(
      "the weight of total-variation regularisation, which makes the change from the start blocky; try 0.01 to 1",
      { default: 0, min: 0 },
    ),
    scaling: choice(
      "the preconditioner: divide the updates by the illumination, or by nothing",
      ["illumination", "none"],
      { default: "illumination" },
    ),
  }),
  waves: waveOptions(),
  executor: executorOption(),
  ...under("Computing", {
    scratch: scratchOption,
  }),
  resume: resumeOption(),
};

interface Inversion {
  readonly problem: Problem;
  readonly context: FwiContext;
}

/** Data take at most this share of --memory; the rest go to --scratch. */
const DATA_SHARE = 0.25;

/** The value is a function that reads the data and sets the inversion up. `more` is whatever else decides the result. */
export function inversionOptions(): Group<(data: Traces, more?: unknown) => Promise<Inversion>> {
  return group(options, (given, context) => async (input, more) => {
    const { earth, executor, smooth, iterations } = given;

    const { misfit, ...comparison } = given.comparison;
    const unknowns =
      given.for ?? (earth.fields.vs?.some(Boolean) ? (["qp", "qs"] as const) : (["qp"] as const));
    const smoothing = smooth && { x: smooth[0], z: smooth[1] ?? smooth[0] };
    const stages = frequencyStages({ misfit, unknowns, smoothing, iterations }, given.band, given.stages);
    const settings = {
      ...comparison,
      stages,
      wavelet: given.wavelet,
      waves: given.waves(earth),
      constraints: {
        q: given.qBounds,
        vp: given.vpBounds,
        vs: given.vsBounds,
        fixed: given.fixed && regionOf(earth, given.fixed),
      },
      totalVariation: given.totalVariation,
      illumination: given.scaling === "illumination",
      weighting: given.weighting,
    };
    const store = openSampleStore(DATA_SHARE * executor.workers * executor.memory, given.scratch, context);
    const selection = {
      ...given.acquisition,
      shots: given.shots,
      tmin: given.weighting.tmin,
      tmax: given.weighting.tmax,
      weights: given.weights,
    };
    const data = await readRecordings(await onCommonAxis(input, context), selection, store, context);
    const problem = poseProblem(data, earth, settings, context);
    checkMemory(
      problem.plan,
      data.shots.reduce((most, { shot }) => Math.max(most, shot.receivers.length), 0),
      executor.memory,
    );

    const { fingerprint } = await import("../runtime/fingerprint.js");
    const checkpoints = await given.resume.checkpoints({
      "the data": [
        data.time,
        data.shots.map(({ shot, samples, weights }) => fingerprint([shot, samples(), weights?.()])),
      ],
      "the starting earth": earth,
      // With one stage, a run may go on for more iterations than it was first given.
      "the options": [
        stages.length > 1 ? settings : { ...settings, stages: [{ ...stages[0], iterations: 0 }] },
        more,
      ],
    });
    return { problem, context: { executor, store, checkpoints, reporter: context } };
  });
}
