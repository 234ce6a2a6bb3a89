/** The options that `invert` and `checkerboard` share, so that a resolution test runs exactly as the inversion does. */
import type { Traces } from "../../src/data/traces/traces.js";
import { regionOf } from "../../src/earth/quantities.js";
import { UsageError } from "../../src/messages/errors.js";
import type { FwiContext } from "../../src/methods/fwi/context.js";
import { MISFIT_NAMES, MISFITS } from "../../src/methods/fwi/misfits.js";
import { poseProblem, type Problem } from "../../src/methods/fwi/problem.js";
import { readRecordings } from "../../src/methods/fwi/recordings.js";
import { frequencyStages } from "../../src/methods/fwi/stages.js";
import { UNKNOWN_NAMES } from "../../src/methods/fwi/unknowns.js";
import { onCommonAxis } from "../../src/processing/alignment.js";
import { checkMemory } from "../../src/waves/solver.js";
import { inOrder, onlyWith } from "../declaration/conflicts.js";
import {
  choice,
  choices,
  group,
  inputFile,
  integer,
  interval,
  metres,
  number,
  numbers,
  seconds,
  text,
  toggle,
} from "../declaration/options.js";
import type { Group } from "../declaration/tool.js";
import { earthOption } from "../kinds/earth.js";
import { traces } from "../kinds/traces.js";
import { openSampleStore } from "../runtime/sample-store.js";
import { region } from "./earth-changes.js";
import { executorOption } from "./executor.js";
import { resumeOption } from "./resume.js";
import { acquisitionOptions, waveletOption, waveOptions } from "./waves.js";

const WITH_REFERENCE = MISFIT_NAMES.filter((name) => MISFITS[name].usesReference);

const comparison = group(
  {
    misfit: choice(
      "how the data are compared; source-independent and matching need no true wavelet",
      MISFIT_NAMES,
      {
        default: "waveform",
      },
    ),
    warp: toggle(
      "move the observed events onto the modelled ones first, so that errors in velocity do less harm",
    ),
    maxShift: seconds("the largest shift of --warp; by default 6% of the record", {
      optional: true,
      above: 0,
    }),
    warpEvery: integer("find the shifts anew after so many iterations; by default 5", {
      optional: true,
      min: 1,
    }),
    referenceOffset: metres("the offset of each shot's reference trace; by default the nearest", {
      optional: true,
      min: 0,
    }),
    referenceWindow: interval("the times that the reference trace is cut to; by default all", "FROM,TO", {}),
    approximateAdjoint: toggle(
      "use the paper's source-independent misfit and adjoint source, which are neither normalised nor exact",
    ),
    filterLag: seconds("the matching filter's reach to either side; by default two periods", {
      optional: true,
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
    tmin: seconds("compare only later samples", { optional: true }),
    tmax: seconds("compare only earlier samples; modelling stops here too", { optional: true }),
    mute: numbers("leave out samples before T0 + |offset|/V", { optional: true, placeholder: "T0,V" }),
    muteBelow: numbers("leave out samples after T0 + |offset|/V", { optional: true, placeholder: "T0,V" }),
    taper: seconds("the ramp of each window and mute; by default half a period", { optional: true, min: 0 }),
    offsets: interval("compare only traces within these absolute offsets", "MIN,MAX", { min: 0 }),
    balance: toggle("weigh each trace by one over its observed amplitude"),
  },
  ({ mute, muteBelow, ...rest }) => {
    inOrder({ tmin: rest.tmin, tmax: rest.tmax }, false);
    if ([mute, muteBelow].some((line) => line && line[1] <= 0))
      throw new UsageError("a mute is T0,V, with a velocity above 0.");
    const [top, bottom] = [mute, muteBelow].map((line) => line && { t0: line[0], velocity: line[1] });
    return { ...rest, mute: top, muteBelow: bottom };
  },
);

const options = {
  for: choices("the unknowns; by default qp, and qs if the earth has vs", UNKNOWN_NAMES, { optional: true }),
  iterations: integer("L-BFGS iterations in each stage", { default: 20, min: 0 }),
  earth: earthOption("the starting earth"),
  wavelet: waveletOption(),
  acquisition: acquisitionOptions(),
  comparison,
  weighting,
  weights: inputFile(traces(), "traces like the data, holding a weight for each sample", { optional: true }),
  shots: numbers("the fldr of the shots to use; by default all", { optional: true }),
  band: interval("filter both observed and modelled data to this band, in hertz", "LO,HI", { min: 0 }),
  stages: numbers("invert up to each of these frequencies in turn", { optional: true, above: 0 }),
  qBounds: interval("the lowest and highest Q; by default 10,1000, widened to suit the start", "LO,HI", {
    min: 2,
  }),
  vpBounds: interval("the lowest and highest vp; by default within a factor of 1.4 of the start", "LO,HI", {
    above: 0,
  }),
  vsBounds: interval("the same for vs", "LO,HI", { above: 0 }),
  fixed: region("keep the start where this holds, as in 'z < 50'; water over rock is always kept"),
  smooth: numbers(
    "the radius over which updates are smoothed, or two: across and down; by default half a wavelength for Q, a quarter for velocity",
    {
      optional: true,
      min: 0,
      placeholder: "M,...",
    },
  ),
  totalVariation: number(
    "the weight of a penalty that makes the change from the start blocky; try 0.01 to 1",
    {
      default: 0,
      min: 0,
    },
  ),
  scaling: choice("what updates are divided by", ["illumination", "none"], { default: "illumination" }),
  waves: waveOptions(),
  executor: executorOption(),
  scratch: text("the folder for data that exceed --memory; by default the system's", {
    optional: true,
    placeholder: "FOLDER",
  }),
  resume: resumeOption(),
};

interface Inversion {
  readonly problem: Problem;
  readonly context: FwiContext;
}

/** Data take at most this share of --memory; the rest of them wait on disk. */
const DATA_SHARE = 0.25;

/** They give a function that reads the data and sets the inversion up. `more` is whatever else decides the result. */
export function inversionOptions(): Group<(data: Traces, more?: unknown) => Promise<Inversion>> {
  return group(options, (given, context) => async (input, more) => {
    const { earth, executor, smooth, iterations } = given;
    if (smooth && smooth.length > 2)
      throw new UsageError("--smooth takes one radius, or two: across and down.");
    const { misfit, ...comparison } = given.comparison;
    const unknowns =
      given.for ?? (earth.fields.vs?.some(Boolean) ? (["qp", "qs"] as const) : (["qp"] as const));
    const smoothing = smooth && [smooth[0], smooth[1] ?? smooth[0]];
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
